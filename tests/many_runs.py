"""Runs the program's command lines in app/many_runs.cc, which starts once per number of ranks."""
import os
import select
import subprocess
import tempfile

from tools import program

TIMEOUT = 1000


class ManyRuns:
    def __init__(self):
        self.processes, self.environment = {}, None

    def close(self):
        while self.processes:
            self.processes.popitem()[1].communicate(timeout=TIMEOUT)

    def process(self, ranks):
        environment = {**os.environ, "PYTEST_CURRENT_TEST": ""}
        if environment != self.environment:
            self.close()
            self.environment = environment
        if ranks not in self.processes:
            self.processes[ranks] = subprocess.Popen(
                [*program.launcher(ranks), program.BUILD / "tests/many_runs"],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        return self.processes[ranks]

    def run(self, arguments, folder, ranks):
        """Like subprocess.run() for the program with these arguments."""
        process = self.process(ranks)
        with tempfile.NamedTemporaryFile("r") as out, tempfile.NamedTemporaryFile("r") as err:
            words = folder, out.name, err.name, *arguments
            job = b"".join(os.fsencode(word) + b"\0" for word in words)
            process.stdin.write(b"%d\n%s" % (len(job), job))
            process.stdin.flush()
            if not select.select([process.stdout], [], [], TIMEOUT)[0]:
                process.terminate()
            answer = process.stdout.readline()
            status = int(answer) if answer else self.processes.pop(ranks).wait()
            return subprocess.CompletedProcess(arguments, status, out.read(), err.read())
