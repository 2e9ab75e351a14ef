"""Objectives that fail. Every new worker imports this file, so it imports little."""

import os
import threading
import time

import psutil
from helpers import sphere

BAD = [4.75, 1.5, -2.25]


def faulty(x, fault):
    if x.tolist() != BAD:
        return sphere(x)
    if fault == "hang":
        time.sleep(1000)
    if fault == "spin":  # and keep the GIL
        sum(range(10**15))
    if fault == "exit":
        os._exit(3)
    if fault == "kill":
        psutil.Process().kill()
    if fault == "raise":
        raise ArithmeticError("it diverged")
    return None


class TwoParts(Exception):
    def __init__(self, code, step):
        super().__init__(f"code {code} at step {step}")
        self.code = code


class HoldsALock(Exception):
    def __init__(self):
        super().__init__("the mesh is inverted")
        self.lock = threading.Lock()


def raiser(x, kind, *arguments):
    raise kind(*arguments)
