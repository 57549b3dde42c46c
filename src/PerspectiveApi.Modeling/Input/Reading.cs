namespace PerspectiveApi.Modeling.Input;

/// <summary>
/// The reading that is under way on this thread. Readers and builders tell it how large a model is about to become, and it stops them
/// at a limit, or once nobody waits for the model. Outside a reading nothing is counted, so the solver builds what it needs.
/// </summary>
internal sealed class Reading : IDisposable
{
    private static readonly SizeLimit OwnVariables = SizeLimit.Of(InputLimits.ModelSize, "variables");
    private static readonly SizeLimit OwnConstraints = SizeLimit.Of(InputLimits.ModelSize, "constraints");
    private static readonly SizeLimit Terms = SizeLimit.Of(InputLimits.FileTerms, "terms in a file");
    private static readonly SizeLimit Steps = SizeLimit.Of(InputLimits.ExpressionSteps, "numbers, variables and operations in its expressions");
    private static readonly SizeLimit Names = SizeLimit.Of(InputLimits.AllNamesLength, "characters in all its names");

    [ThreadStatic]
    private static Reading? current;

    private readonly Reading? outer = current;
    private readonly SizeLimit variables;
    private readonly SizeLimit constraints;
    private readonly CancellationToken cancellation;
    private long terms;
    private long steps;

    private Reading(SizeLimit variables, SizeLimit constraints, CancellationToken cancellation)
    {
        this.variables = variables;
        this.constraints = constraints;
        this.cancellation = cancellation;
    }

    /// <summary>What <see cref="RequireItems"/> allows.</summary>
    public static long MostItems => current?.Items.Most ?? InputLimits.ModelSize;

    private SizeLimit Items => constraints.Most > variables.Most ? constraints : variables;

    /// <summary>It lasts until it is disposed, on the same thread: no <c>await</c> may come between.</summary>
    public static Reading Begin(SizeLimit variables, SizeLimit constraints, CancellationToken cancellation) =>
        current = new Reading(variables, constraints, cancellation);

    /// <summary>Counts one model from 0, under the limits of the reading around it, if there is one.</summary>
    public static Reading BeginModel() =>
        current is { } around ? Begin(around.variables, around.constraints, around.cancellation) : Begin(OwnVariables, OwnConstraints, default);

    public static void ThrowIfCancelled() => current?.cancellation.ThrowIfCancellationRequested();

    /// <param name="count">The model has at least so many.</param>
    public static void RequireVariables(long count) => current?.Require(count, current.variables);

    /// <inheritdoc cref="RequireVariables" path="/param"/>
    public static void RequireConstraints(long count) => current?.Require(count, current.constraints);

    /// <summary>For things that stand for a variable or a constraint each, such as a template's items.</summary>
    public static void RequireItems(long count) => current?.Require(count, current.Items);

    public static void RequireNames(long characters) => current?.Require(characters, Names);

    public static void RequireTerms(long count) => current?.Require(count, Terms);

    public static void CountTerms(long more = 1) => current?.Require(current.terms += more, Terms);

    public static void CountStep() => current?.Require(++current.steps, Steps);

    /// <summary>For steps that a reader makes up as it goes, and counts itself.</summary>
    public static void RequireSteps(long count) => current?.Require(count, Steps);

    public void Dispose() => current = outer;

    private void Require(long count, SizeLimit limit)
    {
        cancellation.ThrowIfCancellationRequested();
        if (count > limit.Most)
            throw new UnsupportedException(UnsupportedException.PastLimit, $"The model is past {limit.Wording}.");
    }
}

/// <param name="Wording">What a message calls it: "the limit of 100 variables".</param>
internal sealed record SizeLimit(long Most, string Wording)
{
    public static SizeLimit None { get; } = new(long.MaxValue, "no limit");

    public static SizeLimit Of(long most, string unit) => new(most, $"the limit of {most:N0} {unit}");
}
