using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines;

/// <summary>One way of solving, set up for one model. <see cref="Runner"/> calls its steps, in this order.</summary>
internal abstract class Engine(SolveRun run)
{
    public SolveRun Run { get; } = run;

    /// <summary>The on/off structure as this engine sees it. It may be called in place of the steps.</summary>
    /// <exception cref="UnsupportedException">As <see cref="EnsureDefined"/>.</exception>
    public virtual Analysis Census() => SwitchCensus.Of(Run.Model);

    /// <summary>An early look at what only solving would show.</summary>
    /// <exception cref="UnsupportedException">The objective has no value at some solution.</exception>
    public virtual void EnsureDefined()
    {
    }

    /// <summary>Gives the run this engine's units and warnings, and restates the incumbent. Null unless the model is settled on sight.</summary>
    public abstract Findings? Begin();

    /// <summary>
    /// Offers the solution that a start leads to. The start is in the user's variables, with NaN where it says nothing.
    /// False when the engine can do nothing with it yet: it is then asked again after the root.
    /// </summary>
    public virtual bool TryStart(double[] start) => false;

    /// <summary>The bound before any branching. Under the option <c>relax</c>, this is the whole answer.</summary>
    public abstract Findings SolveRoot();

    /// <summary>Looks for a solution between the root's relaxation and a start that gave none.</summary>
    public virtual void Repair(double[] start)
    {
    }

    /// <summary>Closes the gap that the root has left, as far as the limits allow.</summary>
    public abstract Findings Search(Findings root);

    /// <summary>Adds the exact optimum for the best solution's integers, and the duals there.</summary>
    public virtual Findings Polish(Findings findings, Solution best) => findings;
}
