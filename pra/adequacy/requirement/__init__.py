"""What the simulation implies: the PRMR, accreditation and MRI curves."""
