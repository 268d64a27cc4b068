#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The cases of msdp.py, with FRR 10.3."""

import os
import runpy
from pathlib import Path

os.environ["PIMRP_FRR"] = "frr10"
runpy.run_path(str(Path(__file__).with_name("msdp.py")))
