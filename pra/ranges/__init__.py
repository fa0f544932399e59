"""How far each price and dollar figure rests on assumed offers: clear a case on many stacks, and read off ranges."""
