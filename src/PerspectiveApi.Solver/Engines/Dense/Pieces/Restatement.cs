using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Binaries of which at most one may be 1, though no row says so.</summary>
/// <param name="Row">The row that said so in the model as it was sent.</param>
/// <param name="MustChoose">Whether one of them must be.</param>
internal sealed record Rivalry(int Row, int[] Binaries, bool MustChoose);

/// <summary>A model with some variables replaced by parts, so that the rows which described each of them are gone.</summary>
internal abstract class Restatement(Model sent, Func<Curvature, double[]> split)
{
    /// <summary>The share of a sum's terms that is only rounding.</summary>
    private const double Rounding = 1e-13;

    private (double[] Diagonal, double Trace)? firstSplit;
    private Dictionary<int, Function>? curvedRows;
    private Function objective = Function.Zero;

    public Model Sent => sent;

    /// <summary>Set by <see cref="TryBuild"/>.</summary>
    public Model Model { get; private set; } = null!;

    /// <summary>The variables of <see cref="Sent"/>, in those of <see cref="Model"/>.</summary>
    public abstract Substitution Substitution { get; }

    public List<Rivalry> Rivals { get; private set; } = [];

    /// <summary>The diagonal to split off, by variable of <see cref="Model"/>; null when the objective shows it.</summary>
    public double[]? Diagonal { get; private set; }

    /// <summary>The rows of <see cref="Sent"/> that <see cref="Model"/> lacks, or may leave to <see cref="Rivals"/>.</summary>
    public abstract HashSet<int> DroppedRows { get; }

    /// <summary>The linear variables of <see cref="Sent"/> that only describe another.</summary>
    public abstract int PartCount { get; }

    /// <summary>The rows among rivals that an active set needs, and those that it is the better for.</summary>
    public virtual (int Needed, int Useful) ChoiceRows => default;

    /// <summary>Builds <see cref="Model"/>. False when a function cannot be written in the parts.</summary>
    /// <param name="choiceRows">How many rows among rivals stay rows. Null keeps none, for a relaxation that knows of rivals.</param>
    public bool TryBuild(int? choiceRows)
    {
        if (curvedRows is null && !TryRewriteFunctions())
            return false;
        var builder = new ModelBuilder(sent.Name);
        Rivals = Write(builder, choiceRows);
        builder.SetObjective(sent.Sense, objective);
        Model = builder.Build();
        return true;
    }

    /// <summary>A start in the variables of <see cref="Model"/>.</summary>
    public abstract double[] Project(double[] start);

    /// <summary>The variables of <see cref="Sent"/>.</summary>
    public virtual double[] Restore(double[] values) => Substitution.Restore(values);

    /// <summary>Adds the duals of the rows that are gone. Null where the relaxation is too unlike that of <see cref="Sent"/> to give them.</summary>
    public abstract Dictionary<string, double>? RestoreDuals(Dictionary<string, double> duals, double[] values, bool isFixed);

    /// <summary>Adds the variables and the rows, and returns the rivals.</summary>
    protected abstract List<Rivalry> Write(ModelBuilder builder, int? choiceRows);

    protected void AddKeptVariables(ModelBuilder builder)
    {
        var variables = sent.Variables;
        foreach (var variable in Substitution.Kept)
            builder.AddVariable(variables.Names[variable], variables.Types[variable], variables.Lower[variable], variables.Upper[variable]);
        foreach (var variable in Substitution.Kept.Where(variables.HasIndicator))
            builder.SetIndicator(Substitution.PositionOf(variable), Substitution.PositionOf(variables.Indicators[variable]));
    }

    protected void AddRow(ModelBuilder builder, int row) => AddRow(builder, row, sent.Constraints.BodyOf(row), sent.Constraints.SidesOf(row));

    /// <summary>Holdings that add up to the budget must leave a side of 0, and not of 1e-17, from which the engine would take its units.</summary>
    protected void AddRow(ModelBuilder builder, int row, Function stated, Interval sides)
    {
        var body = stated.IsLinear ? Substitution.Rewrite(stated).Build() : curvedRows![row];
        var noise = 0.0;
        for (var term = 0; term < stated.Variables.Length; term++)
            noise += Rounding * Math.Abs(stated.Coefficients[term] * Substitution.Origins[stated.Variables[term]]);
        double Side(double side) => Math.Abs(side - body.Constant) <= noise ? body.Constant : side;
        var when = sent.Constraints.Conditions[row] is { } condition
            ? condition with { Variable = Substitution.PositionOf(condition.Variable) } : (Condition?)null;
        builder.AddConstraint(sent.Constraints.Names[row], body, Side(sides.Lower), Side(sides.Upper), when);
    }

    private bool TryRewriteFunctions()
    {
        if (PieceObjective.TryBuild(sent.Objective, sent.Sign, Substitution, Split) is not var (rewritten, diagonal))
            return false;
        var rows = new Dictionary<int, Function>();
        foreach (var row in sent.Constraints.NonlinearParts.Keys)
        {
            var sign = double.IsFinite(sent.Constraints.Upper[row]) ? 1 : -1;
            if (PieceObjective.TryBuild(sent.Constraints.BodyOf(row), sign, Substitution, Split) is not var (body, _))
                return false;
            rows[row] = body;
        }

        (objective, Diagonal, curvedRows) = (rewritten, diagonal, rows);
        return true;
    }

    /// <summary>A later matrix is of use only as a multiple of the first, so it gets that multiple of the first one's diagonal.</summary>
    private double[] Split(Curvature whole)
    {
        var (diagonal, trace) = firstSplit ??= (split(whole), whole.Squares.Sum());
        var ratio = trace > 0 ? whole.Squares.Sum() / trace : 0;
        return diagonal.Length == whole.Squares.Length ? Array.ConvertAll(diagonal, d => ratio * d) : new double[whole.Squares.Length];
    }
}
