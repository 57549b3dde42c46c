using System.Collections.Immutable;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>Restates a cone as the plain inequality that it stands for. Each has the same points, and a dual in another scale.</summary>
internal static class ConeRows
{
    /// <summary>Whether any row changed.</summary>
    public static bool Simplify(ConeDraft draft)
    {
        var hasChanged = false;
        foreach (var row in draft.OpenRows)
        {
            var terms = draft[row];
            if ((AsSquares(terms) ?? AsCap(terms) ?? AsPower(terms, draft.Reader) ?? AsLogSum(terms)) is not var (simpler, ratio))
                continue;
            draft[row] = simpler;
            draft.WayBack.AddRescaling(draft.NameOf(row), ratio);
            hasChanged = true;
        }

        return hasChanged;
    }

    /// <summary>‖x‖² ≤ c·t, for a number c above 0.</summary>
    private static Restated? AsSquares(Terms row)
    {
        if (RotatedCone.Read(row) is not { } cone)
            return null;
        var (number, limit) = cone.First.Variables is [] ? (cone.First, cone.Second) : (cone.Second, cone.First);
        return number is { Variables: [], Constant: > 0 and var scale }
            ? new Restated(new Terms().Add(1 / scale, cone.Squares).AddAffine(-1, limit), values => cone.SlopeAt(values) / scale)
            : null;
    }

    /// <summary>‖x‖ ≤ c becomes ‖x‖² ≤ c².</summary>
    private static Restated? AsCap(Terms row) => row is { Linear: [], Constant: < 0, Curved: [( > 0 and var weight, Term.Norm norm)] }
        ? new Restated(new Terms { Constant = -Math.Pow(row.Constant / weight, 2) }.Add(1, norm.Squares), _ => -2 * row.Constant / (weight * weight))
        : null;

    /// <summary>|x| ≤ k·t^α becomes |x/k|^(1/α) ≤ t, for t ≥ 0 and α below 1.</summary>
    private static Restated? AsPower(Terms row, TermReader reader)
    {
        if (row is not { Linear: [], Constant: 0, Curved.Count: 2 }
            || row.Curved.OrderBy(curved => curved.Weight).ToList()
                is not [( < 0 and var negative, Term.Power { Exponent: < 1 } mean), ( > 0 and var weight, Term.Power { Exponent: 1 } size)]
            || reader.RangeOf(mean.Base).Lower < 0)
        {
            return null;
        }

        var power = Terms.Of(Math.Pow(weight / -negative, 1 / mean.Exponent), size with { Exponent = 1 / mean.Exponent });
        return new Restated(
            power.AddAffine(-1, mean.Base), values => Math.Pow(mean.Base.Evaluate(values).Value, 1 - mean.Exponent) / (-negative * mean.Exponent));
    }

    /// <summary>Σ w·exp(a − k·t) ≤ c becomes log Σ (w/c)·exp(a) ≤ k·t.</summary>
    private static Restated? AsLogSum(Terms row)
    {
        if (row is not { Linear: [], Constant: < 0, Curved.Count: > 1 }
            || !row.Curved.TrueForAll(curved => curved is { Weight: > 0, Term: Term.Exponential }))
        {
            return null;
        }

        var exponents = row.Curved.ConvertAll(curved => (curved.Weight, ((Term.Exponential)curved.Term).Exponent));
        bool IsInAll((int Variable, double Coefficient) term) => term.Coefficient < 0 && exponents.TrueForAll(
            other => other.Exponent.Variables.BinarySearch(term.Variable) is >= 0 and var at && other.Exponent.Coefficients[at] == term.Coefficient);
        if (exponents.MinBy(own => own.Exponent.Variables.Length).Exponent.LinearTerms().Where(IsInAll).Take(1).ToList() is not [var level])
            return null;
        var sum = Terms.Of(1, new Term.LogSum(exponents.ConvertAll(own => own.Exponent.Plus(level.Variable, -level.Coefficient) with
        {
            Constant = own.Exponent.Constant + Math.Log(own.Weight / -row.Constant),
        })));
        sum.Linear.Add(level);
        return new Restated(sum, _ => -1 / row.Constant);
    }

    /// <param name="Ratio">Its slope at a point of the boundary, as a multiple of the cone's.</param>
    private sealed record Restated(Terms Row, Func<double[], double> Ratio);
}
