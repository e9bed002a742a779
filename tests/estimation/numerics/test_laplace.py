"""Laplace's approximation and the average of models, against plain sums on a grid."""

import numpy as np
from pytest import approx
from scipy.special import gammaln
from scipy.stats import lognorm, multivariate_normal, poisson

from estimation.numerics.averaging import Average
from estimation.numerics.laplace import Priors, posteriors


def test_the_marginal_likelihood_and_moments_are_those_of_a_sum_over_a_grid():
    design, counts = np.array([[1.0, 0], [1, 1], [1, 2]]), np.array([400.0, 230, 150])
    mean, covariance = np.array([5.5, 0.0]), np.array([[1, 0.1], [0.1, 0.05]])
    grid = np.stack(np.meshgrid(np.arange(5.5, 6.5, 0.005), np.arange(-1, 0, 0.005)), -1)
    density = poisson.pmf(counts, np.exp(grid @ design.T)).prod(axis=-1)
    density *= multivariate_normal(mean, covariance).pdf(grid) * 0.005**2

    priors = Priors(mean[None], np.linalg.inv(covariance)[None], np.log([0.25]))
    found = posteriors(design, counts, priors)
    constant = gammaln(counts + 1).sum()
    assert found.log_weight[0] - constant == approx(np.log(0.25 * density.sum()), abs=0.005)
    points, weights = grid.reshape(-1, 2), density.ravel()
    assert found.modes[0] == approx(np.average(points, axis=0, weights=weights), abs=0.003)
    assert found.covariances[0] == approx(np.cov(points.T, aweights=weights, ddof=0), rel=0.01)


def test_the_limits_of_an_average_cut_off_the_weighted_tails():
    average = Average(np.array([0.7, 0.3]), np.log([100.0, 300.0]), np.array([0.04, 0.25]))
    shares = [
        0.7 * lognorm.cdf(limit, 0.2, scale=100) + 0.3 * lognorm.cdf(limit, 0.5, scale=300)
        for limit in average.limits(0.9)
    ]
    assert shares == approx([0.05, 0.95])
