using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Numerics;

namespace PerspectiveApi.Templates.Portfolio.Risk;

/// <summary>
/// Makes a matrix symmetric and positive semidefinite, in place, where only rounding stands in the way, and refuses it
/// otherwise. Every threshold is relative to the variances, so units do not matter.
/// </summary>
internal sealed class CovarianceRepair(double[] matrix, string[] assets, string path, WarningList warnings)
{
    /// <summary>The solver allows for a shift this small by itself, on the user's own numbers.</summary>
    private const double HarmlessShift = 1e-7;

    /// <summary>Raising the variances by more than this is a change of model, however few digits were sent.</summary>
    private const double LargestShift = 0.05;

    /// <summary>Bounds on the difference between mirrored correlations that counts as rounding.</summary>
    private const double HarmlessAsymmetry = 1e-6, LargestAsymmetry = 5e-3;

    /// <summary>The share of the largest variance below which an entry is the noise of double precision.</summary>
    private const double Noise = 1e-14;

    private readonly int order = assets.Length;
    private readonly double[] deviations = new double[assets.Length];
    private Rounding? rounding;

    private Rounding Rounding => rounding ??= Rounding.Of(matrix, order);

    public void Apply()
    {
        CheckVariances();
        Symmetrise();
        var shift = Definiteness.RequiredShift(matrix, order, HarmlessShift);
        if (shift > HarmlessShift)
        {
            RaiseVariances();
        }
        else if (shift > 0)
        {
            var message =
                $"The covariance is indefinite by rounding only: the smallest eigenvalue of its correlations is about {-shift:G2}. "
                + "It is used as sent.";
            warnings.Add("covariance-rounding", message, path);
        }
    }

    private void CheckVariances()
    {
        var largest = 0.0;
        for (var i = 0; i < order; i++)
            largest = Math.Max(largest, matrix[i * order + i]);
        for (var i = 0; i < order; i++)
        {
            if (matrix[i * order + i] <= 0)
                ClearRisklessAsset(i, Noise * largest);
            deviations[i] = Math.Sqrt(matrix[i * order + i]);
        }
    }

    /// <summary>An asset with no variance has no covariance either.</summary>
    private void ClearRisklessAsset(int asset, double noise)
    {
        if (matrix[asset * order + asset] < -noise)
            throw Error(asset, asset, $"The variance of {Name(asset)} is negative: {matrix[asset * order + asset]}.");
        var wasClear = true;
        for (var other = 0; other < order; other++)
        {
            foreach (var (i, j) in (ReadOnlySpan<(int, int)>)[(asset, other), (other, asset)])
            {
                var entry = matrix[i * order + j];
                if (Math.Abs(entry) > noise)
                {
                    var fault = $"{Name(asset)} has no variance, but a covariance of {entry} with {Name(other)}";
                    throw Error(i, j, $"The covariance is indefinite: {fault}.");
                }

                wasClear &= entry == 0;
                matrix[i * order + j] = 0;
            }
        }

        if (!wasClear)
        {
            warnings.Add(
                "covariance-repaired", $"The variance and covariances of {Name(asset)} are 0 but for rounding, and were set to 0.", path);
        }
    }

    private void Symmetrise()
    {
        var (pairs, largestDifference) = (0, 0.0);
        for (var i = 0; i < order; i++)
        {
            for (var j = i + 1; j < order; j++)
            {
                var (upper, lower) = (matrix[i * order + j], matrix[j * order + i]);
                if (upper == lower)
                    continue;
                var (difference, scale) = (Math.Abs(upper - lower), deviations[i] * deviations[j]);
                if (difference > HarmlessAsymmetry * scale
                    && (difference > LargestAsymmetry * scale || difference > 1.001 * (Rounding.ErrorOf(upper) + Rounding.ErrorOf(lower))))
                {
                    throw Error(i, j, $"The covariance is not symmetric: this entry is {upper}, but [{j}][{i}] is {lower}.");
                }

                (pairs, largestDifference) = (pairs + 1, Math.Max(largestDifference, difference));
            }
        }

        if (pairs == 0)
            return;
        rounding = Rounding; // Averages have other digits than the user's entries.
        for (var i = 0; i < order; i++)
        {
            for (var j = i + 1; j < order; j++)
                matrix[i * order + j] = matrix[j * order + i] = (matrix[i * order + j] + matrix[j * order + i]) / 2;
        }

        var message = $"The covariance is asymmetric by rounding only (pairs that differ: {pairs}, by at most {largestDifference:G2}). "
            + "Each pair was replaced by its mean.";
        warnings.Add("covariance-symmetrised", message, path);
    }

    /// <summary>Adds shift·Diag(Q), if the digits of the entries can explain that shift.</summary>
    private void RaiseVariances()
    {
        var explained = ShiftThatRoundingExplains();
        var allowed = Math.Min(explained, LargestShift);
        var shift = Definiteness.RequiredShift(matrix, order, allowed);
        if (shift > allowed)
            throw Indefinite(allowed, explained);
        ScaleVariances(1 + shift);
        var message = $"The covariance is indefinite by rounding only: the smallest eigenvalue of its correlations is about {-shift:G2}. "
            + $"Every variance was raised by {100 * shift:G2}% to repair it. Send more digits to avoid this.";
        warnings.Add("covariance-repaired", message, path);
    }

    /// <summary>
    /// The norm that the rounding errors of the correlations may have. Errors spread evenly within ±e have variance e²/3, and
    /// a symmetric matrix of them has a norm near 2·√(Σe²/3) over its worst row; 3 leaves a margin. In a small matrix the worst
    /// case Σe is less, and 0.9 of it keeps out entries that are a whole digit off, such as a correlation of 1.01.
    /// </summary>
    private double ShiftThatRoundingExplains()
    {
        var explained = HarmlessShift;
        for (var i = 0; i < order; i++)
        {
            var (sum, sumOfSquares) = (0.0, 0.0);
            for (var j = 0; j < order; j++)
            {
                var scale = deviations[i] * deviations[j];
                var error = scale == 0 ? 0 : Rounding.ErrorOf(matrix[i * order + j]) / scale;
                (sum, sumOfSquares) = (sum + error, sumOfSquares + error * error);
            }

            explained = Math.Max(explained, Math.Min(0.9 * sum, 3 * Math.Sqrt(sumOfSquares / 3)));
        }

        return explained;
    }

    /// <summary>Names the worst pair if one alone shows the fault, and otherwise gives the smallest eigenvalue.</summary>
    private InvalidInputException Indefinite(double allowed, double explained)
    {
        var (row, column, worst) = (0, 0, 0.0);
        for (var i = 0; i < order; i++)
        {
            for (var j = i + 1; j < order; j++)
            {
                if (matrix[i * order + j] / deviations[i] / deviations[j] is var correlation && Math.Abs(correlation) > Math.Abs(worst))
                    (row, column, worst) = (i, j, correlation);
            }
        }

        if (Math.Abs(worst) > 1 + allowed)
        {
            return Error(
                row, column, $"The covariance is indefinite: it gives {Name(row)} and {Name(column)} a correlation of {worst:G8}.");
        }

        // A second search, from just below the first answer, takes the error from 10% to 1%.
        var rough = Definiteness.RequiredShift(matrix, order, 2 * order) / 1.11;
        ScaleVariances(1 + rough);
        var shift = (1 + rough) * (1 + Definiteness.RequiredShift(matrix, order, rough)) - 1;
        var advice = shift <= explained
            ? "If rounding did this, it is too coarse to repair: send more digits."
            : "Rounding does not explain this; covariances estimated over different periods can.";
        return new InvalidInputException(
            path,
            $"The covariance is indefinite, so some portfolio has a negative variance: "
            + $"the smallest eigenvalue of its correlations is about {-shift:G2}. {advice}");
    }

    private void ScaleVariances(double factor)
    {
        for (var i = 0; i < order; i++)
            matrix[i * order + i] *= factor;
    }

    private string Name(int asset) => $"asset {Wording.Quote(assets[asset])}";

    private InvalidInputException Error(int row, int column, string cause) => new($"{path}[{row}][{column}]", cause);
}
