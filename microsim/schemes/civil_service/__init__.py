"""The civil service. Articles are of the Code des pensions civiles et militaires de retraite."""
