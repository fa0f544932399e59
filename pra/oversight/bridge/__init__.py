"""Why a price, a cost or a bill differs between two cases: causes.py -> mixture.py -> effects.py."""
