"""The stand-ins of `com`, served as real COM objects. Windows only."""

import tempfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pythoncom
import pywintypes
import winerror
from win32com.server.exception import COMException
from win32com.server.policy import BasicWrapPolicy
from win32com.server.util import unwrap, wrap

from tests.excel_addin import com

_SYS_WIN64 = 3


def as_variant(value):
    """A cell, an array or an object, in the type that Excel would give it."""
    if isinstance(value, com.Range | com.Sheet | SimpleNamespace):
        return wrap(value, usePolicy=_Policy)
    if isinstance(value, tuple | list):
        return tuple(map(as_variant, value))
    # The only VT_ERROR that pywin32 can send is a missing argument. It receives every VT_ERROR as
    # an integer, so an error cell is sent as that integer.
    return pythoncom.ArgNotFound if type(value) is int and value == com.OMITTED else value


class _Policy(BasicWrapPolicy):
    """IDispatch for an object whose capitalised attributes are its properties and methods."""

    def _wrap_(self, served):
        super()._wrap_(served)
        self._obj_ = served
        self._members = dict(enumerate((name for name in dir(served) if name[0].isupper()), 1))
        self._name_to_dispid_ = {name.lower(): dispid for dispid, name in self._members.items()}

    def _invokeex_(self, dispid, locale, flags, arguments, named, provider):
        if dispid not in self._members:
            raise COMException(scode=winerror.DISP_E_MEMBERNOTFOUND)
        member = getattr(self._obj_, self._members[dispid])
        if callable(member):
            if not arguments:
                raise COMException(scode=winerror.DISP_E_BADPARAMCOUNT)
            member = member(*(each if type(each) is int else unwrap(each) for each in arguments))
        return (as_variant(member),)  # pywin32 reads a tuple as the result, then ByRef arguments.

    def _GetTypeInfoCount_(self):
        return int(isinstance(self._obj_, com.Range))

    def _GetTypeInfo_(self, index, locale):
        if not self._GetTypeInfoCount_():
            raise COMException(scode=winerror.DISP_E_BADINDEX)
        return 0, _range_type()


@cache
def _range_type():
    """xlwings knows a range by the id in its type information."""
    path = Path(tempfile.gettempdir(), "never saved.tlb")
    library = pythoncom.CreateTypeLib2(_SYS_WIN64, str(path))
    described = library.CreateTypeInfo("Range", pythoncom.TKIND_DISPATCH)
    described.SetGuid(pywintypes.IID(com.RANGE_IID))
    return described.QueryInterface(pythoncom.IID_ITypeInfo)
