"""What the commands built on boomsim share: their options, the boom model file and simulated recordings."""
