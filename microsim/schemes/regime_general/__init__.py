"""The régime général. Articles are of the Code de la sécurité sociale."""
