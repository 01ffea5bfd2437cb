"""A built add-in's VBA in pyOpenVBA's interpreter, bound to xlwings' DLL and COM. Windows only."""

import ctypes
import os

import pythoncom
from pyopenvba.interpreter import (
    MISSING,
    VBAArray,
    VBAInt,
    VBAObject,
    VBARuntimeError,
    method,
)

from tests.excel_addin import vba_host
from tests.excel_addin.com import OMITTED
from tests.excel_addin.dispatch import as_variant

# The interpreter cannot call a DLL, so these take the place of the add-in's Declare statements.
_DECLARED = """
Function LoadLibrary(ByVal path As String) As Long
    LoadLibrary = CreateObject("Declared").Load(path)
End Function
Function XLPyDLLActivateAuto(ByRef Result As Variant, ByVal Config As String, ByVal mode As Long)
    With CreateObject("Declared")
        XLPyDLLActivateAuto = .Activate(Config, mode)
        If XLPyDLLActivateAuto = 0 Then Set Result = .Result Else Result = .Result
    End With
End Function
Function GetAttr(ByVal path As String) As Long
    GetAttr = CreateObject("Declared").Attributes(path)
End Function
"""
_FILE_NOT_FOUND, _DIRECTORY = 53, 16


def bound(addin):
    application = vba_host.with_excel_stood_in(addin)
    application.add_module(_DECLARED, name="Declared")
    interpreter = application.interpreter
    interpreter.initialise()
    declares = interpreter.module("xlwings").declares
    library = declares["xlpydllactivateauto"].library
    declares.clear()
    interpreter.host.create = lambda name: (
        _Declared(library) if name == "Declared" else Late(_created(name))
    )
    return application


def _created(name):
    return pythoncom.CoCreateInstance(name, None, pythoncom.CLSCTX_ALL, pythoncom.IID_IDispatch)


class Passed(VBAObject):
    """A value that VBA only hands on, between a cell and COM."""

    def __init__(self, value):
        self.value = value

    def vba_value(self):
        return self


class Late(VBAObject):
    """A COM object, called by name as VBA calls one in a Variant."""

    def __init__(self, dispatch):
        self.dispatch = dispatch

    def call(self, name, *arguments):
        dispid = self.dispatch.GetIDsOfNames(name)
        return self.dispatch.Invoke(dispid, 0, pythoncom.DISPATCH_METHOD, True, *arguments)

    def vba_get(self, name, args=(), named=None):
        try:
            return _from_com(self.call(name, *map(_to_com, args)))
        except pythoncom.com_error as error:
            described = error.excepinfo[2] if error.excepinfo else error.strerror
            raise VBARuntimeError(error.hresult, described or "Automation error") from error


def _to_com(value):
    if isinstance(value, VBAArray):
        return tuple(map(_to_com, value.elements()))
    return as_variant(OMITTED if value is MISSING else getattr(value, "value", value))


def _from_com(value):
    if isinstance(value, tuple):
        return VBAArray([(0, len(value) - 1)], items=list(map(_from_com, value)))
    # Wine 8's WScript.Shell, unlike Windows', counts the NUL at the end of a text as part of it.
    return value.removesuffix("\0") if isinstance(value, str) else value


class _Variant(ctypes.Structure):
    _fields_ = (
        ("type", ctypes.c_ushort),
        ("value", ctypes.c_void_p),
        ("record", ctypes.c_void_p),
    )


class _Declared(VBAObject):
    """The add-in's two Declares, which take ANSI text as in VBA, and VBA's GetAttr."""

    def __init__(self, library):
        self._library, self._result = library, _Variant()

    @method
    def Load(self, path):
        return VBAInt(ctypes.windll.kernel32.LoadLibraryA(path.encode("mbcs")), "Long")

    @method
    def Activate(self, command, mode):
        activate = ctypes.WinDLL(self._library).XLPyDLLActivateAuto
        failed = activate(ctypes.byref(self._result), command.encode("mbcs"), int(mode))
        return VBAInt(failed, "Long")

    @method
    def Result(self):
        if self._result.type == pythoncom.VT_BSTR:
            return ctypes.wstring_at(self._result.value)
        assert self._result.type == pythoncom.VT_DISPATCH
        return Late(pythoncom.ObjectFromAddress(self._result.value, pythoncom.IID_IDispatch))

    @method
    def Attributes(self, path):
        if not os.path.exists(path):
            raise VBARuntimeError(_FILE_NOT_FOUND, "File not found")
        return VBAInt(_DIRECTORY if os.path.isdir(path) else 0, "Long")
