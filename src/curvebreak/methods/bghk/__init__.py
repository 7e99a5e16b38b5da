"""Berkes, Gabrys, Horváth and Kokoszka's principal-component test, for independent curves."""

from curvebreak.methods.bghk.method import BGHK as BGHK
from curvebreak.methods.bghk.method import METHOD as METHOD
