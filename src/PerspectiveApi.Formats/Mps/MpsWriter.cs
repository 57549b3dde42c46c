using PerspectiveApi.Formats.Writing;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Formats.Mps;

/// <summary>Writes free MPS. Short names stand in the columns of fixed MPS, because readers guess the variant from the layout.</summary>
internal sealed class MpsWriter(ModelDraft draft, FittedNames names, AsciiOutput output)
{
    private const int FieldWidth = 8;

    /// <summary>The heading that the next record must be preceded by, so that an empty section is left out.</summary>
    private string? dueHeading;

    public static string? Prepare(ModelDraft draft)
    {
        // The readers do not agree on how a semiinteger variable is declared.
        if (QuadraticFiles.Prepare(draft, hasSemiintegers: false) is { } obstacle)
            return obstacle;

        // RANGES holds the width, which must give the upper side back to the last digit.
        draft.SplitRanges(row =>
            row.When is not null || (row.Upper - row.Lower is var width && (row.Lower + width != row.Upper || width >= RangeRewrites.Infinite)));
        return null;
    }

    public static void Write(ModelDraft draft, IReadOnlyList<string> remarks, Stream stream)
    {
        var (names, output) = (new FittedNames(draft, MpsNames.Fit), new AsciiOutput(stream));
        QuadraticFiles.WriteHeading(output, "*", draft, remarks, names);
        var title = MpsNames.Fit(draft.Name ?? "model");
        output.Text("NAME          ").Line(title.AsSpan(0, Math.Min(title.Length, FittedNames.Longest)));
        if (draft.Sense == Sense.Maximize)
            output.Line("OBJSENSE").Line("    MAX");
        var writer = new MpsWriter(draft, names, output);
        writer.WriteRows();
        writer.WriteColumns();
        writer.WriteRightSides();
        writer.WriteBounds();
        writer.WriteSets();
        writer.WriteQuadratics();
        writer.WriteIndicators();
        output.Line("ENDATA").Flush();
    }

    private IEnumerable<(string Name, DraftRow Row)> NamedRows => names.Rows.Zip(draft.Rows);

    private void WriteRows()
    {
        output.Line("ROWS").Text(" N  ").Line(names.Objective);
        foreach (var (name, row) in NamedRows)
            output.Text(row.Lower == row.Upper ? " E  " : row.HasLower ? " G  " : " L  ").Line(name);
    }

    private void WriteColumns()
    {
        output.Line("COLUMNS");
        var columns = NamedRows.Select(named => (named.Name, named.Row.Body)).Prepend((Name: names.Objective, Body: draft.Objective))
            .SelectMany(row => row.Body.LinearTerms().Select(term => (Row: row.Name, term.Variable, term.Coefficient)))
            .ToLookup(entry => entry.Variable);
        var isAmongIntegers = false;
        void Mark(bool isIntegral)
        {
            if (isIntegral != isAmongIntegers)
                Record("", MpsNames.Marker, "'MARKER'").Spaces(17).Line(isIntegral ? "'INTORG'" : "'INTEND'");
            isAmongIntegers = isIntegral;
        }

        foreach (var (variable, name) in names.Variables.Index())
        {
            Mark(draft.Variables[variable].IsIntegral);
            foreach (var (row, _, coefficient) in columns[variable].DefaultIfEmpty((names.Objective, variable, 0)))
                Write("", name, row, coefficient);
        }

        Mark(isIntegral: false);
    }

    private void WriteRightSides()
    {
        output.Line("RHS");
        if (draft.Objective.Constant != 0)
            Write("", MpsNames.RightSides, names.Objective, -draft.Objective.Constant);
        foreach (var (name, row) in NamedRows)
        {
            if ((row.HasLower ? row.Lower : row.Upper) is not 0 and var side)
                Write("", MpsNames.RightSides, name, side);
        }

        dueHeading = "RANGES";
        foreach (var (name, row) in NamedRows.Where(named => named.Row.IsRange))
            Write("", MpsNames.Ranges, name, row.Upper - row.Lower);
    }

    /// <summary>An integer always gets both bounds, since some readers give it the upper bound 1 by default.</summary>
    private void WriteBounds()
    {
        dueHeading = "BOUNDS";
        foreach (var (name, variable) in names.Variables.Zip(draft.Variables))
        {
            var (lower, upper) = (variable.Lower, variable.Upper);
            if (variable.IsOpenBinary || (lower, upper) is (double.NegativeInfinity, double.PositiveInfinity))
            {
                Record(variable.IsOpenBinary ? "BV" : "FR", MpsNames.Bounds, name).Line();
                continue;
            }

            if (lower == upper && !variable.IsSemi)
            {
                Write("FX", MpsNames.Bounds, name, lower);
                continue;
            }

            if (lower == double.NegativeInfinity)
                Record("MI", MpsNames.Bounds, name).Line();
            else if (lower != 0 || variable.IsIntegral)
                Write("LO", MpsNames.Bounds, name, lower);
            if (upper < double.PositiveInfinity)
                Write(variable.IsSemi ? "SC" : "UP", MpsNames.Bounds, name, upper);
            else if (variable.IsIntegral)
                Record("PL", MpsNames.Bounds, name).Line();
        }
    }

    private void WriteSets()
    {
        dueHeading = "SOS";
        foreach (var (name, set) in names.Sets.Zip(draft.OrderedSets))
        {
            Record(set.Type == 1 ? "S1" : "S2", name, "").Line();
            foreach (var (position, variable) in set.Variables.Index())
                Record("", names.Variables[variable], "").Count(position + 1).Line();
        }
    }

    /// <summary>QUADOBJ has one triangle of Q in ½·x'Qx. QCMATRIX has the whole of Q in x'Qx, column by column.</summary>
    private void WriteQuadratics()
    {
        dueHeading = "QUADOBJ";
        foreach (var (first, second, coefficient) in draft.Objective.Products())
            Write("", names.Variables[first], names.Variables[second], first == second ? 2 * coefficient : coefficient);
        foreach (var (name, row) in NamedRows.Where(named => !named.Row.Body.IsLinear))
        {
            dueHeading = $"QCMATRIX   {name}";
            var mirrored = row.Body.Products().Where(term => term.First != term.Second).Select(term => (term.Second, term.First, term.Coefficient));
            foreach (var (first, second, coefficient) in row.Body.Products().Concat(mirrored).Order())
                Write("", names.Variables[first], names.Variables[second], first == second ? coefficient : coefficient / 2);
        }
    }

    private void WriteIndicators()
    {
        dueHeading = "INDICATORS";
        foreach (var (name, row) in NamedRows)
        {
            if (row.When is var (binary, isOn))
                Write("IF", name, names.Variables[binary], isOn ? 1 : 0);
        }
    }

    private void Write(string code, string first, string second, double number) =>
        Record(code, first, second).Spaces(GapAfter(second)).Number(number).Line();

    /// <summary>Starts a line with its code and two names.</summary>
    private AsciiOutput Record(string code, string first, string second)
    {
        if (dueHeading is not null)
            output.Line(dueHeading);
        dueHeading = null;
        return output.Spaces(1).Text(code).Spaces(3 - code.Length).Text(first).Spaces(GapAfter(first)).Text(second);
    }

    private static int GapAfter(string name) => Math.Max(FieldWidth - name.Length, 0) + 2;
}
