using PerspectiveApi.Numerics.LinearProgramming;

namespace PerspectiveApi.Solving.Algebra;

/// <summary>Holds rows and formulations against a test's known optimum.</summary>
internal static class WitnessChecks
{
    public static void Check(this Witness witness, LinearRow row, string what)
    {
        var isReleased = row is Row { When: { } when } && when.ValueAt(witness.Point) < 0.5;
        var largest = row.Columns.Zip(row.Values, (column, value) => Math.Abs(value * witness.Point[column])).Append(1).Max();
        Witness.Require(isReleased || row.Violation(witness.Point) <= Witness.Tolerance * largest, what);
    }

    public static void Check(this Witness witness, Formulation formulation, string what)
    {
        Witness.Require(witness.IsWithin(formulation.Lower, formulation.Upper), $"A bound from {what}");
        Witness.Require(!witness.IsBelow(formulation.CostAt(witness.Point)), $"The cost after {what}");
        foreach (var row in formulation.Rows)
            witness.Check(row, $"A row from {what}");
    }
}
