using PerspectiveApi.Formats.Writing;
using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Rewriting;

namespace PerspectiveApi.Formats.Lp;

/// <summary>Writes the CPLEX LP format, in the part of it that Gurobi and SCIP share.</summary>
internal sealed class LpWriter(ModelDraft draft, FittedNames names, AsciiOutput output)
{
    /// <summary>A term that would end beyond this column starts a new line.</summary>
    private const int Width = 120;

    private const int NumberWidth = 25;

    /// <summary>Whether the sum that is being written has no term yet, so that a plus sign is left out.</summary>
    private bool isFirstTerm;

    public static string? Prepare(ModelDraft draft)
    {
        if (QuadraticFiles.Prepare(draft, hasSemiintegers: true) is { } obstacle)
            return obstacle;
        draft.SplitRanges(_ => true);
        if (draft.Objective.Constant is not 0 and var constant)
        {
            draft.Note("The variable Constant is fixed at 1, and carries the constant of the objective.");
            var one = draft.Add(new DraftVariable("Constant", VariableType.Continuous, 1, 1));
            draft.Objective = (draft.Objective with { Constant = 0 }).Plus(one, constant);
        }

        return null;
    }

    public static void Write(ModelDraft draft, IReadOnlyList<string> remarks, Stream stream)
    {
        var (names, output) = (new FittedNames(draft, LpNames.Fit), new AsciiOutput(stream));
        QuadraticFiles.WriteHeading(output, "\\", draft, remarks, names);
        new LpWriter(draft, names, output).WriteSections();
        output.Flush();
    }

    private void WriteSections()
    {
        output.Line(draft.Sense == Sense.Maximize ? "Maximize" : "Minimize").Text(" ").Text(names.Objective).Text(":");
        WriteSum(draft.Objective, UnmentionedVariables(), isObjective: true);
        output.Line().Line("Subject To");
        foreach (var (index, row) in draft.Rows.Index())
            WriteRow(names.Rows[index], row);
        WriteSection("Bounds", variable => !variable.IsOpenBinary && variable is not { Lower: 0, Upper: double.PositiveInfinity }, WriteBounds);
        WriteSection("Binaries", variable => variable.IsOpenBinary, WriteListed);
        WriteSection("Generals", variable => variable is { IsIntegral: true, IsOpenBinary: false }, WriteListed);
        WriteSection("Semi-Continuous", variable => variable.IsSemi, WriteListed);
        WriteSets();
        output.Line("End");
    }

    private void WriteSets()
    {
        if (draft.OrderedSets.Count > 0)
            output.Line("SOS");
        foreach (var (name, set) in names.Sets.Zip(draft.OrderedSets))
        {
            output.Text(" ").Text(name).Text(set.Type == 1 ? ": S1::" : ": S2::");
            foreach (var (position, variable) in set.Variables.Index())
            {
                MakeRoom(names.Variables[variable].Length + NumberWidth);
                output.Text(" ").Text(names.Variables[variable]).Text(":").Count(position + 1);
            }

            output.Line();
        }
    }

    /// <summary>Only a term declares a variable, so these go into the objective with the coefficient 0.</summary>
    private IEnumerable<int> UnmentionedVariables()
    {
        var isMentioned = new bool[draft.Variables.Count];
        foreach (var function in draft.Rows.Select(row => row.Body).Append(draft.Objective))
        {
            foreach (var variable in function.Variables.Concat(function.NonlinearVariables()))
                isMentioned[variable] = true;
        }

        return Enumerable.Range(0, isMentioned.Length).Where(variable => !isMentioned[variable]);
    }

    private void WriteRow(string name, DraftRow row)
    {
        output.Text(" ").Text(name).Text(":");
        if (row.When is var (binary, isOn))
            output.Text(" ").Text(names.Variables[binary]).Text(isOn ? " = 1 ->" : " = 0 ->");
        WriteSum(row.Body, [], isObjective: false);
        output.Text(row.Lower == row.Upper ? " = " : row.HasLower ? " >= " : " <= ").Number(row.HasLower ? row.Lower : row.Upper).Line();
    }

    private void WriteSum(Function function, IEnumerable<int> zeroTerms, bool isObjective)
    {
        isFirstTerm = true;
        foreach (var (variable, coefficient) in function.LinearTerms())
            WriteTerm(coefficient, names.Variables[variable]);
        foreach (var variable in zeroTerms)
            WriteTerm(0, names.Variables[variable]);
        if (function.IsLinear)
        {
            if (isFirstTerm)
                WriteTerm(0, names.Variables[0]);
            return;
        }

        output.Text(isFirstTerm ? " [" : " + [");
        isFirstTerm = true;
        foreach (var (first, second, coefficient) in function.Products())
        {
            var other = first == second ? "" : names.Variables[second];
            WriteTerm(isObjective ? 2 * coefficient : coefficient, names.Variables[first], other.Length);
            output.Text(first == second ? " ^2" : " * ").Text(other);
        }

        output.Text(isObjective ? " ] / 2" : " ]");
    }

    /// <param name="following">The length of a second name that will follow on the line.</param>
    private void WriteTerm(double coefficient, string name, int following = 0)
    {
        MakeRoom(NumberWidth + name.Length + following);
        output.Text(coefficient < 0 ? " - " : isFirstTerm ? " " : " + ");
        if (Math.Abs(coefficient) != 1)
            output.Number(Math.Abs(coefficient)).Text(" ");
        output.Text(name);
        isFirstTerm = false;
    }

    private void MakeRoom(int characters)
    {
        if (output.Column > 0 && output.Column + characters > Width)
            output.Line().Spaces(2);
    }

    private void WriteSection(string heading, Predicate<DraftVariable> belongs, Action<string, DraftVariable> writeEntry)
    {
        if (!draft.Variables.Exists(belongs))
            return;
        output.Line(heading);
        foreach (var (index, variable) in draft.Variables.Index().Where(entry => belongs(entry.Item)))
            writeEntry(names.Variables[index], variable);
        if (output.Column > 0)
            output.Line();
    }

    private void WriteListed(string name, DraftVariable variable)
    {
        MakeRoom(name.Length);
        output.Text(" ").Text(name);
    }

    /// <summary>An upper bound never stands alone: readers differ on what a negative one does to the lower bound.</summary>
    private void WriteBounds(string name, DraftVariable variable)
    {
        output.Text(" ");
        _ = (variable.Lower, variable.Upper) switch
        {
            (double.NegativeInfinity, double.PositiveInfinity) => output.Text(name).Text(" free"),
            (double.NegativeInfinity, var upper) => output.Text("-inf <= ").Text(name).Text(" <= ").Number(upper),
            (var lower, double.PositiveInfinity) => output.Text(name).Text(" >= ").Number(lower),
            var (lower, upper) when lower == upper && !variable.IsSemi => output.Text(name).Text(" = ").Number(lower),
            var (lower, upper) => output.Number(lower).Text(" <= ").Text(name).Text(" <= ").Number(upper),
        };
        output.Line();
    }
}
