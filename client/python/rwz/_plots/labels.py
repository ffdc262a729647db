"""The typeset names of columns."""
MODE = r"$(\ell, m)$"
DEGREE = r"$\ell$"

# Each symbol, and the unit that it is multiplied by; # stands for the small body's mass or charge.
_SYMBOLS = {
    "radius": ("r", "/M"), "p": ("p", "/M"), "e": ("e", ""), "energy": ("E", r"/\mu"), "angular_momentum": ("L", r"/\mu M"),
    "periastron": (r"r_\mathrm{min}", "/M"), "apastron": (r"r_\mathrm{max}", "/M"), "velocity": ("v", ""),
    "impact_parameter": ("b", "/M"), "separatrix_offset": ("p - 6 - 2e", ""), "omega_r": (r"M\Omega_r", ""),
    "omega_phi": (r"M\Omega_\phi", ""), "scattering_angle": (r"\theta", r"\ \mathrm{(rad)}"), "lmax": (r"\ell_\mathrm{max}", ""),
    "edot_inf": (r"\dot E_\infty", r"\,(M/#)^2"), "edot_hor": (r"\dot E_\mathrm{H}", r"\,(M/#)^2"),
    "ldot_inf": (r"\dot L_\infty", r"\,M/#^2"), "ldot_hor": (r"\dot L_\mathrm{H}", r"\,M/#^2"),
    "energy_inf": (r"E_\infty", r"\,M/#^2"), "energy_hor": (r"E_\mathrm{H}", r"\,M/#^2"),
    "angular_momentum_inf": (r"L_\infty", "/#^2"), "angular_momentum_hor": (r"L_\mathrm{H}", "/#^2"),
    "rates_p": (r"\dot p", r"\,\mu M/#^2"), "rates_e": (r"\dot e", r"\,\mu M^2/#^2"),
    "rates_energy": (r"\dot E", r"\,(M/#)^2"), "rates_angular_momentum": (r"\dot L", r"\,M/#^2"),
    "f_t": ("F_t", r"\,(M/#)^2"), "f_r": ("F_r", r"\,(M/#)^2"), "f_phi": (r"F_\phi", r"\,M/#^2"),
    "phi_regular": (r"\Phi^\mathrm{R}", r"\,M/#"), "delta_u": (r"\Delta U", r"\,M/#"), "delta_psi": (r"\Delta\psi", r"\,M/#"),
    "t": ("t", "/M"), "u": ("u", "/M"), "r": ("r", "/M"), "tau": (r"\tau", "/M")}


def symbol(name: str) -> str:
    return f"${_SYMBOLS[name][0]}$" if name in _SYMBOLS else name.replace("_", " ")


def label(name: str, charge: str = r"\mu", sign: str = "") -> str:
    """With its unit. `charge` is the symbol of the small body's mass or charge."""
    if name not in _SYMBOLS:
        of = name.replace("error_", "", 1)
        return sign + (f"error of {label(of, charge)}" if of != name else name.replace("_", " "))
    text = "".join(_SYMBOLS[name]).replace("#", charge)
    return "$" + sign + text.replace(r"\mu M/\mu^2", r"M/\mu").replace(r"\mu M^2/\mu^2", r"M^2/\mu") + "$"
