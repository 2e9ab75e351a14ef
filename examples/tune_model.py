"""Tune a scikit-learn model by ask and tell."""

from sklearn.datasets import load_iris
from sklearn.model_selection import cross_val_score
from sklearn.svm import SVC

import cyswarm

features, labels = load_iris(return_X_y=True)


def accuracy(log_c, log_gamma):
    return cross_val_score(SVC(C=10**log_c, gamma=10**log_gamma), features, labels, cv=3).mean()


swarm = cyswarm.Swarm([(-2, 3), (-4, 1)], maximize=True, maxfev=80, rng=1)
while not swarm.done:
    swarm.tell([accuracy(*point) for point in swarm.ask()])
result = swarm.result
print(result)
