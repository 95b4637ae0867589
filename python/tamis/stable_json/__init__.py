"""`tamis.dumps`: JSON that is the same for equal values, and decimals as numbers. Works on any engine.

Finished text cannot tell a set from a list, or a decimal from a string. So the class's schema is rewritten once, with a
function on each node that needs one (`_rewriting`), and values that no schema describes are converted by their types
(`_untyped`). Two passes over the text then finish the work: one unquotes numbers, the other sorts keys.
"""

from ._encoding import DecimalFormat, Order, dumps, encoder_for

__all__ = ['DecimalFormat', 'Order', 'dumps', 'encoder_for']
