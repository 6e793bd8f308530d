"""The Carathéodory-Fejér method: a near-best approximant from an eigenvalue problem."""
