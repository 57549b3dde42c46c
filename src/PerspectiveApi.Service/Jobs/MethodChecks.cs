using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Isolation;
using PerspectiveApi.Service.Problems;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Solving;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Jobs;

/// <summary>
/// Asks a solver process whether a job's method applies, so that a small model is refused when it is sent. One is asked at a time.
/// Whatever is not settled here is left to the solve, which then fails with the same reason.
/// </summary>
internal sealed class MethodChecks(SolverPool pool) : IDisposable
{
    /// <summary>Variables and constraints.</summary>
    private const int LargestModel = 10_000;

    /// <summary>For the turn and the answer together. A process that has yet to start needs part of it.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly SemaphoreSlim turn = new(1);

    public static bool IsWorthAsking(Model model, SolveOptions options) =>
        model.Variables.Count + model.Constraints.Count <= LargestModel && Solver.MayRefuse(model, options);

    /// <exception cref="UnsupportedException">The method does not apply.</exception>
    public async Task EnsureAppliesAsync(MethodRequest request, PackedSource source, CancellationToken hangUp)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(hangUp);
        stop.CancelAfter(Patience);
        if (!await turn.WaitAsync(Patience, hangUp))
            return;
        try
        {
            var end = await pool.RunAsync(request.On(source), Patience.TotalSeconds, _ => { }, news: null, stop.Token);
            hangUp.ThrowIfCancellationRequested();
            if (end is SolverEnd.Answered { Reply: Refused refused })
                throw new UnsupportedException(refused.Code, refused.Cause, refused.Place);
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose() => turn.Dispose();
}

/// <param name="Fix">The option <c>fix</c>, as <see cref="PackedValues"/> writes it.</param>
internal sealed record MethodRequest(SolveOptions Options, byte[]? Fix) : SolverRequest
{
    public override Reply Answer(Problem problem, Action<Message> report, CancellationToken stop)
    {
        Solver.EnsureSupported(problem.Model, Options with { Fix = Fix is null ? null : PackedValues.UnpackByName(Fix) }, stop);
        return new NoObjection();
    }
}

internal sealed record NoObjection : Reply;
