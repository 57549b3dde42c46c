namespace PerspectiveApi.Solving.Engines.Separable;

/// <summary>States a model's extra rows in blocks and arcs.</summary>
internal static class ExtraRowReader
{
    /// <summary>One row for each finite side. The spans are left for when the arcs have their bounds.</summary>
    /// <param name="variables">This and the next three are as in <see cref="SeparableForm"/> and its problem.</param>
    public static ExtraRow[] Read(RowChoice rows, List<int> variables, List<int> starts, List<int> binaries, List<double> scales)
    {
        var (constraints, places) = (rows.Source.Model.Constraints, new (int Block, int Arc)[rows.Source.Linear.Length]);
        foreach (var (block, binary) in binaries.Index())
        {
            if (binary >= 0)
                places[binary] = (block, -1);
            for (var arc = starts[block]; arc < starts[block + 1] && variables[arc] >= 0; arc++)
                places[variables[arc]] = (block, arc);
        }

        ExtraRow ReadSide(int row, int sign, double side)
        {
            var (weights, flows) = (new Dictionary<int, double>(), new List<FlowTerm>());
            foreach (var (variable, coefficient) in constraints.Linear.TermsOf(row))
            {
                var (block, arc) = places[variable];
                weights[block] = weights.GetValueOrDefault(block) + (arc < 0 ? sign * coefficient : 0);
                if (arc >= 0)
                    flows.Add(new FlowTerm(block, arc, sign * coefficient / scales[arc]));
            }

            SwitchTerm[] switches = [.. weights.Keys.Order().Select(block => new SwitchTerm(block, weights[block], default))];
            return new ExtraRow(row, sign, switches, [.. flows], sign * side);
        }

        List<ExtraRow> read = [];
        foreach (var row in rows.Extra)
        {
            if (double.IsFinite(constraints.Upper[row]))
                read.Add(ReadSide(row, 1, constraints.Upper[row]));
            if (double.IsFinite(constraints.Lower[row]))
                read.Add(ReadSide(row, -1, constraints.Lower[row]));
        }

        return [.. read];
    }
}
