"""What lies between a solver's point and the user's functions. A point passes through, in this order:

box        from the unit box to the user's variables
memory     answers a point that this run has already evaluated
replay     answers a point that the journal holds
evaluator  keeps to the budget, writes the journal, counts failures and feeds the archive
calls      calls the functions, here or on workers
"""
