"""A real one-node Slurm, private to the test and on loopback."""
import contextlib
import getpass
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness import ROOT, free_port, wait_until

# deploy/install-packages unpacks Slurm here. On a system where it cannot, an installed one serves.
UNPACKED = ROOT / "build/slurm/usr"
PATH = os.pathsep.join([str(UNPACKED / "bin"), str(UNPACKED / "sbin"), os.environ["PATH"], "/usr/sbin"])
PLUGINS = next(UNPACKED.glob("lib/*/slurm-wlm"), None)

# The daemons listen at the address of the machine's own name, which may face a network, or not resolve at all.
# So they are told that its name is localhost.
AS_LOCALHOST = {"LD_PRELOAD": "libnss_wrapper.so", "NSS_WRAPPER_HOSTNAME": "localhost"}

CONFIGURATION = """ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
TaskProlog={folder}/prolog
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES
PartitionName=short Nodes=localhost
PartitionName=closed Nodes=localhost State=DOWN
PartitionName=secret Nodes=localhost Hidden=YES
"""


@contextlib.contextmanager
def small_cluster():
    """Gives a function that runs one of Slurm's commands, with the environment that points to this Slurm."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)
        (folder / "prolog").write_text('#!/bin/sh\n[ "$SLURM_JOB_ACCOUNT" != broken ]\n')
        (folder / "prolog").chmod(0o755)
        (folder / "slurm.conf").write_text(
            CONFIGURATION.format(folder=folder, user=getpass.getuser(), ports=[free_port(), free_port()])
            + (f"PluginDir={PLUGINS}\n" if PLUGINS else ""))
        env = {"SLURM_CONF": str(folder / "slurm.conf"), "PATH": PATH, "LD_LIBRARY_PATH": str(PLUGINS or "")}

        def command(*words):
            return subprocess.run(words, env=env, capture_output=True, text=True).stdout

        def start(*words):
            daemons.append(subprocess.Popen(words, env={**env, **AS_LOCALHOST}))  # pytest shows their logs if a test fails

        command.env, daemons = env, []
        try:
            start("munged", "--foreground", "--force", *(f"--{option}={folder}/munge.{file}" for option, file in (
                ("socket", "socket"), ("key-file", "key"), ("pid-file", "pid"), ("seed-file", "seed"))))
            wait_until((folder / "munge.socket").exists)
            start("slurmctld", "-D")
            start("slurmd", "-D", "-N", "localhost", "-d", shutil.which("slurmstepd", path=PATH))
            wait_until(lambda: "idle\n" in command("sinfo", "--noheader", "--format=%t"))
            yield command
            command("scancel", "--me")
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()
