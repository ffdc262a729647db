#!/usr/bin/python3
"""Kills a real rwzd at seeded moments, among jobs, prunes, imports and revocations, on a disk that is often full.

It mounts that disk, and so needs root or `unshare --map-root-user`."""
import argparse
import collections
import json
import random
import signal
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "system"))
from harness import Home, Server, numbers_of, wait_until  # noqa: E402
from small_disk import SmallDisk  # noqa: E402


class Soak:
    def __init__(self, home, disk, seed):
        self.home, self.disk, self.random = home, disk, random.Random(seed)
        self.server = Server(home, "--threads 2").start()
        self.root = self.server.token("root", "--admin")
        self.requests = [f"flux --radius {6 + k / 10} --lmax 12" for k in range(100)]
        self.requests += [f"particle --p {9 + k / 10} --e 0.3 --lmax 3 --tol 1e-7 --time 5" for k in range(50)]
        self.right = {words: numbers_of(home.json(words)) for words in self.requests}
        self.jobs, self.valid, self.revoked = {}, {}, {}
        self.count = collections.Counter()
        self.full = False

    # Each action starts a process, and gives with it what follows from its success.
    def client(self, words, user=None):
        return self.home.start(f"{words} {self.server.at} --reconnect 0 --format json", **(user or self.root))

    def submit(self):
        words = self.random.choice(self.requests)
        user = self.random.choice([self.root, *self.valid.values()])
        return self.client(f"{words} --detach", user), lambda out: self.jobs.update({json.loads(out)["name"]: words})

    def request(self):
        words = self.random.choice(self.requests)
        return self.client(words), lambda out: self.check(words, json.loads(out))

    def prune(self):
        return self.client(f"cache prune --damaged --max-size {self.random.randint(0, 8)}MB"), lambda out: None

    def merge(self):
        return self.client(f"cache import part{self.random.randrange(3)}.sqlite"), lambda out: None

    def add_token(self):
        user = f"user{self.random.getrandbits(40)}"
        return (self.home.start(f"token add {user} --cache", self.server.cache, program="rwzd"),
                lambda out: self.valid.update({user: {"env": {"RWZ_TOKEN": out.strip()}}}))

    def revoke(self):
        if not self.valid:
            return self.add_token()
        user = self.random.choice(sorted(self.valid))
        token = self.valid.pop(user)
        return (self.home.start(f"token revoke {user} --cache", self.server.cache, program="rwzd"),
                lambda out: self.revoked.update({user: token}))

    def check(self, words, document):
        assert numbers_of(document) == self.right[words], words

    def check_tokens(self, newest):
        for user in list(self.valid)[-newest:]:
            assert self.server.status(**self.valid[user])["user"] == user
        for token in list(self.revoked.values())[-newest:]:
            assert "revoked" in self.home.run(f"status {self.server.at}", status=1, **token).stderr

    def check_file(self):
        assert self.home.json(f"cache verify {self.server.at}", **self.root)["problems"] == []
        jobs = self.home.json(f"jobs list --limit 100000 {self.server.at}", **self.root)["jobs"]
        assert self.jobs.keys() <= {job["name"] for job in jobs}
        return [job for job in jobs if job["name"] in self.jobs]

    def one_life(self):
        if self.random.random() < (0.1 if self.full else 0.04):
            self.full = not self.full
        self.disk.fill() if self.full else self.disk.free()
        self.count["lives on a full disk"] += self.full
        actions = self.random.choices([self.submit, self.request, self.prune, self.merge, self.add_token, self.revoke],
                                      [4, 4, 1, 1, 1, 0.8], k=3)
        started = [(action.__name__, *action()) for action in actions]
        time.sleep(self.random.uniform(0, self.random.choice([0.05, 0.3])))
        victim = self.random.choice(started)[1] if self.random.random() < 0.2 else None
        if victim:
            victim.kill()
        self.server.stop(signal.SIGKILL)
        for name, process, on_success in started:
            stdout, stderr = process.communicate()
            self.home.processes.remove(process)
            assert process.returncode == 0 or process is victim or name not in ("add_token", "revoke"), stderr
            self.count[f"{name} {'done' if process.returncode == 0 else 'cut short or refused'}"] += 1
            if process.returncode == 0:
                on_success(stdout)
        self.server.start()
        self.count["imports completed after a kill"] += "import completed" in self.server.log()
        self.check_tokens(1)

    def run(self, kills):
        for k, text in enumerate(["r=7", "r=1", "p=10"]):
            self.home.run(f"cache export part{k}.sqlite --contains {text}")
        for life in range(kills):
            self.one_life()
            if life % 20 == 0:
                self.check_file()
        self.disk.free()
        self.check_tokens(kills)
        wait_until(lambda: all(job["state"] != "running" for job in self.check_file()))
        for job in self.check_file():
            if job["state"] != "done":
                (cause,) = [cause for cause in ("is full", "set aside", "revoked") if cause in job["message"]]
                self.count[f"jobs retried: {cause}"] += 1
                self.home.run(f"jobs retry {job['name']} {self.server.at}", **self.root)
            self.check(self.jobs[job["name"]], self.home.json(f"jobs watch {job['name']} {self.server.at}", **self.root))
        assert not [file for file in self.disk.folder.iterdir() if file.suffix == ".part" or "import" in file.name]
        print(f"{kills} kills: all {len(self.jobs)} acknowledged jobs gave the right numbers, all {len(self.valid)} valid "
              f"tokens were accepted, and all {len(self.revoked)} revoked ones refused")
        for what, count in sorted(self.count.items()):
            print(f"{count:6} {what}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=2306)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, SmallDisk(Path(folder) / "server", 64) as disk:
        home = Home(folder)
        try:
            Soak(home, disk, arguments.seed).run(arguments.kills)
        finally:
            home.close()
