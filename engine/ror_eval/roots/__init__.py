"""Every real root of a net present value.

With x = ln(1 + r), NPV is a sum of exponentials. x = 0 is settled exactly, and x < 0 is x > 0 with time reversed. On
each side no root can be missed, because:

1. All roots lie between two bounds that follow from the size of the amounts (`exponentials`).
2. Descartes' rule of signs, on running sums of the amounts, limits how many there are (`descartes`). Once as many
   changes of sign have been seen, each brackets one root and there is no other. This settles most flows.
3. Otherwise the range is covered by steps on each of which some derivative is proved to keep its sign, and Rolle's
   theorem then gives every root in the step, with its multiplicity (`sweep`).

Floats only propose (`estimate`). Each root is refined inside its bracket until an error bound holds (`refine`).
"""
