"""Check the command line, find or make an environment, and hand over to tools.runner there."""

import os
import sys


def main() -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 - this is what an old Python is told
        sys.exit("paretolib needs Python 3.11 or newer, and this is " + sys.version.split()[0])
    from tools import arguments, environment, processes

    request = arguments.parse(sys.argv[1:])  # a mistake is refused before anything is installed
    python = environment.prepare(peers=request.command == "benchmark")
    command = [python, "-P", "-m", "tools.runner", *sys.argv[1:]]
    if os.name == "posix":
        os.execve(python, command, environment.variables())  # so that signals reach the runner itself
    return processes.call(command, env=environment.variables())


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:  # the installer or the runner has said so already
        sys.exit(130)
