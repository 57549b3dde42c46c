using PerspectiveApi.Modeling.Expressions;
using PerspectiveApi.Solving.Algebra;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Rewrites;

/// <summary>Writes a^p as |f|^p, where two rows say a ≥ |f| and less of a is better everywhere. The rows go too, unless a has another use.</summary>
internal sealed class PowersOfSizes(ConeDraft draft)
{
    /// <summary>Whether any power was rewritten.</summary>
    public bool Rewrite()
    {
        var powers = draft.AllTerms()
            .SelectMany(row => row.Terms.Curved.Index().Where(curved => IsMovable(curved.Item)), (row, curved) => (row.Row, Position: curved.Index))
            .ToLookup(place => PowerAt(place).Power.Base.Variables[0]);
        if (powers.Count == 0)
            return false;
        var outline = draft.Build(WithoutPowers);
        var (structure, hasChanged) = (SwitchDetector.Detect(outline), false);
        var boundRows = structure.BoundRows.ToLookup(bound => bound.Variable, bound => outline.Constraints.Names[bound.Row]);
        var places = draft.Model.Constraints.Names.Index().ToDictionary(row => row.Item, row => row.Index);
        foreach (var size in AbsoluteValues.Find(outline).Where(size => size.Least == 0 && powers.Contains(size.Variable)))
        {
            var (variable, range) = (size.Variable, draft.Reader.RangeOf(new Term.Power(size.Form, 1)));
            var bounds = structure.Ranges[variable];
            if (!outline.Variables.IsPlain(variable) || !EpigraphVariables.Keeps(range, bounds with { Upper = double.PositiveInfinity }))
                continue;
            var (rising, falling) = (outline.Constraints.Names[size.Rising.Row], outline.Constraints.Names[size.Falling.Row]);
            Move(size, [.. powers[variable]], bounds, rising, falling);
            hasChanged = true;
            string[] rows = [rising, falling, .. boundRows[variable]];
            if (!size.IsUsed && structure.Switches[variable] == OnOffStructure.NoSwitch && EpigraphVariables.Keeps(range, bounds)
                && rows.All(places.ContainsKey))
            {
                Remove(variable, [.. rows.Select(name => places[name])]);
            }
        }

        return hasChanged;
    }

    private static bool IsMovable((double Weight, Term Term) curved) =>
        curved is { Weight: > 0, Term: Term.Power { Exponent: > 1, Base: { Constant: 0, Variables.Length: 1 } } };

    /// <summary>A row that loses a power keeps an empty expression, so that it is not taken for a linear one.</summary>
    private static Function WithoutPowers(Terms terms, double factor)
    {
        var rest = new Terms().Add(1, terms);
        if (rest.Curved.RemoveAll(IsMovable) > 0)
            rest.Curved.Add((1, new Term.Other(Function.Zero with { Expressions = [new Expression([Postfix.Number(0)])] })));
        return rest.ToFunction(factor);
    }

    private (double Weight, Term.Power Power) PowerAt((int Row, int Position) place) =>
        draft[place.Row].Curved[place.Position] is var (weight, term) ? (weight, (Term.Power)term) : default;

    /// <summary>What the powers pulled on a goes to the row that holds it up. At the kink that is 0.</summary>
    private void Move(AbsoluteValue size, List<(int Row, int Position)> places, Interval bounds, string rising, string falling)
    {
        var moved = new List<(int Row, double Weight, double Exponent)>();
        foreach (var place in places)
        {
            var (weight, power) = PowerAt(place);
            moved.Add((place.Row, weight * Math.Pow(Math.Abs(power.Base.Coefficients[0]), power.Exponent), power.Exponent));
            draft[place.Row].Curved[place.Position] = (moved[^1].Weight, power with { Base = size.Form });
        }

        draft.WayBack.AddValues(values => values[size.Variable] = bounds.Clamp(Math.Abs(size.Form.Evaluate(values).Value)));
        draft.WayBack.AddDuals((values, duals) =>
        {
            var magnitude = values[size.Variable];
            var pull = moved.Sum(own => draft.WeightOf(own.Row, duals) * own.Weight * own.Exponent * Math.Pow(magnitude, own.Exponent - 1));
            var (row, support) = size.Form.Evaluate(values).Value >= 0 ? (rising, size.Rising) : (falling, size.Falling);
            duals[row] = WayBack.DualOf(duals, row) + pull / support.Coefficient;
        });
    }

    private void Remove(int variable, List<int> rows)
    {
        rows.ForEach(draft.Drop);
        draft.WayBack.Removed.Add(variable);
        draft.WayBack.AddDuals((_, duals) => rows.ForEach(row => duals[draft.NameOf(row)] = 0));
    }
}
