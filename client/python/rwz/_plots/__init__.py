"""What each result's plot() draws. Nothing here imports matplotlib before it is called."""
