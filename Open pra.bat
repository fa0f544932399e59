@echo off
rem Double-click this file to open pra's page, or drop a workbook on it. The first use installs pra for this user.
setlocal DisableDelayedExpansion
title pra
if not exist "%~dp0windows\open_page.py" goto unpack

set "PRA_CHECK=import sys; sys.exit(sys.version_info < (3, 11))"
set "PRA_PYTHON=py -3"
%PRA_PYTHON% -c "%PRA_CHECK%" >nul 2>nul
if %errorlevel%==0 goto open
set "PRA_PYTHON=python"
%PRA_PYTHON% -c "%PRA_CHECK%" >nul 2>nul
if %errorlevel%==0 goto open

echo pra needs Python 3.11 or later, and none was found on this computer.
echo Get it from https://www.python.org/downloads/windows/ or from your company's software center.
echo It needs no administrator. Then double-click this file again.
goto failed

:unpack
echo This file works only inside pra's folder. If you opened a zip file, choose Extract All first.
echo To have it on your desktop, make a shortcut to it there.
goto failed

:open
rem Windows cuts a dropped file's name at an ampersand, so the whole command line is handed on too.
setlocal EnableDelayedExpansion
set "PRA_COMMAND_LINE=!cmdcmdline!"
setlocal DisableDelayedExpansion
%PRA_PYTHON% "%~dp0windows\open_page.py" "%~1"
if %errorlevel%==0 exit /b 0

:failed
pause
exit /b 1
