import json
import subprocess
import sys


def amr_scheduler(*arguments):
    program = "from amr_scheduler.cli.main import main; main()"
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)


def json_of(*arguments):
    result = amr_scheduler(*arguments, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)
