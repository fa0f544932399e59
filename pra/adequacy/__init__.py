"""The loss-of-load study: its inputs, the simulation, the PRMR, accreditation and MRI curves."""
