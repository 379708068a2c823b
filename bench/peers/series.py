"""statsmodels' forecasts of a series on an even grid, with their 95% intervals."""
import os

# Its matrices are too small to share between threads.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from statsmodels.tsa.statespace.sarimax import SARIMAX


class Forecaster:
    def ets(self, given):
        """Additive errors. AICc chooses no trend, a trend or a damped one, and whether there is a season."""
        values, season = pd.Series(given["values"], dtype=float), given["season"]
        # Estimating a first state for each of 24 hours takes minutes.
        shared = {"seasonal_periods": season, "initialization_method": "heuristic" if season > 12 else "estimated"}
        fits = [
            ETSModel(values, trend=trend, damped_trend=damped, seasonal=seasonal, **shared).fit(disp=False)
            for trend, damped in [(None, False), ("add", False), ("add", True)]
            for seasonal in ([None, "add"] if season > 1 else [None])
        ]
        best = min(fits, key=lambda fit: fit.aicc)
        frame = best.get_prediction(len(values), len(values) + given["steps"] - 1).summary_frame()
        return [frame[column].tolist() for column in ["mean", "pi_lower", "pi_upper"]]

    def arima(self, given):
        """The airline model (0,1,1)(0,1,1) with a season, and (1,1,1) without."""
        season = given["season"]
        orders = {"order": (0, 1, 1), "seasonal_order": (0, 1, 1, season)} if season > 1 else {"order": (1, 1, 1)}
        # Its diffuse start assumes values of moderate size.
        scale = np.std(given["values"])
        fit = SARIMAX(np.array(given["values"]) / scale, **orders).fit(disp=False, cov_type="none")
        forecast = fit.get_forecast(given["steps"])
        return [(scale * column).tolist() for column in [forecast.predicted_mean, *forecast.conf_int().T]]
