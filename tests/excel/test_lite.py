"""xlwings Lite runs on Pyodide, which has no numba, no Windows and no threads."""

import subprocess
import sys

SCRIPT = """
import sys, threading

def refuse(thread):
    raise RuntimeError("can't start new thread")

threading.Thread.start = refuse
for name in ("numba", "pythoncom", "win32com", "winreg", "pyopenvba", "xlsxwriter"):
    sys.modules[name] = None
from excel_addin import functions, worksheet

data = [["price", "size", "region"], [10, 2, "a"], ["", "", ""], [20, 5, "a"], [30, 6, "b"]]
own = {"EVALUATE": [data], "LINE": [2], "SEGMENTS": ["region"]}
for name in worksheet.SIGNATURES:
    result = getattr(functions, name)(data, *own.get(name[7:], []), None, None, None)
    assert not isinstance(result, str), result
print(functions.MIXOPT_PROFIT(data), functions.MIXOPT_BUYERS(data))
"""


def test_every_function_works_there():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("28.0 [['buys'], [False], [''], [True], [True]]\n", "")
