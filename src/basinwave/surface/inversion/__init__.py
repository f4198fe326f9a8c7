"""From dispersion curves to a shear-wave velocity profile with bounds."""
