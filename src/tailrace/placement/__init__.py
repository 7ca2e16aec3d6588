"""Where in a network to put turbines: the programme, the searches and the replay in EPANET."""
