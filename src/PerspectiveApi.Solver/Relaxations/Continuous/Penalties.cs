using PerspectiveApi.Numerics.InteriorPoint;
using PerspectiveApi.Solving.Algebra;

namespace PerspectiveApi.Solving.Relaxations;

/// <summary>
/// Columns whose cost dwarfs the rest. An interior point pays a little of each, which drowns everything else. So they are first held at
/// their cheaper bound: if no row's price then outweighs one, that is the optimum with them free too.
/// </summary>
internal sealed class Penalties
{
    /// <summary>In the formulation's units, where a usual cost is 1.</summary>
    private const double Dwarfing = 1e5;

    private readonly Formulation formulation;
    private readonly int[] columns;

    public Penalties(Formulation formulation, (double[] Lower, double[] Upper) bounds)
    {
        this.formulation = formulation;
        double Cheaper(int column) => (formulation.Cost[column] > 0 ? bounds.Lower : bounds.Upper)[column];
        columns = [.. Enumerable.Range(0, formulation.ColumnCount)
            .Where(column => Math.Abs(formulation.Cost[column]) > Dwarfing && bounds.Lower[column] < bounds.Upper[column] && Cheaper(column) == 0)];
        columns = columns.Length == 0 ? [] : [.. columns.Except(formulation.Atoms.SelectMany(atom => atom.Columns))];
        Unpaid = columns.Length == 0 ? bounds : ([.. bounds.Lower], [.. bounds.Upper]);
        foreach (var column in columns)
            Unpaid.Lower[column] = Unpaid.Upper[column] = 0;
    }

    public bool Exist => columns.Length > 0;

    public (double[] Lower, double[] Upper) Unpaid { get; }

    /// <summary>Whether a solve within <see cref="Unpaid"/> gave the optimum, and a bound that holds, with the penalties free.</summary>
    public bool Allow(ProgramSolution held)
    {
        if (held.Status != ProgramStatus.Converged)
            return false;
        double[] slopes = [.. formulation.Cost];
        foreach (var (row, dual) in formulation.Rows.Zip(held.Duals))
        {
            for (var k = 0; k < row.Columns.Length; k++)
                slopes[row.Columns[k]] -= dual * row.Values[k];
        }

        return Array.TrueForAll(columns, column => slopes[column] / formulation.Cost[column] > 0.5);
    }
}
