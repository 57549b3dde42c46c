using PerspectiveApi.Modeling;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates.Portfolio;

namespace PerspectiveApi.Service.Documentation;

/// <summary>What OpenAPI says about the types that appear in the API but belong to code that knows nothing of it.</summary>
internal static class SharedDescriptions
{
    private static readonly Dictionary<(Type Type, string? Field), string> Texts = new()
    {
        [(typeof(JobState), null)] = "A job is `queued`, then `running`, and ends as `completed`, `cancelled` or `failed`.",
        [(typeof(JobPriority), null)] = "Queued jobs start by priority, and then in the order in which they came. A running job is never displaced.",
        [(typeof(Status), null)] =
            "`optimal` is proved to within the gap. `feasible` has a solution but no proof, and `no-solution` has neither.",
        [(typeof(Method), null)] = "A formulation and engine. One that does not apply is refused, never swapped for another.",
        [(typeof(PerspectiveCuts), null)] = "Which on/off terms get perspective cuts. `off` is the method `plain`.",
        [(typeof(DiagonalChoice), null)] = "How the diagonal D is split off a quadratic Q = D + R.",
        [(typeof(VariableType), null)] = "The values that a variable may take.",
        [(typeof(Sense), null)] = "The direction of an objective.",

        [(typeof(Warning), null)] = "Something that was repaired, is doubtful, or could not be given.",
        [(typeof(Warning), "code")] = "A stable code.",
        [(typeof(Warning), "message")] = "For a person. The wording may change.",
        [(typeof(Warning), "path")] = "The place in the input that it concerns.",

        [(typeof(Duals), null)] = "The change in the objective for each unit added to a row's right side. A slack row has 0.",
        [(typeof(Duals), "fixed")] = "By row name, with the integers and on/off states fixed at the solution: market prices.",
        [(typeof(Duals), "relaxation")] = "By row name, from the perspective relaxation of the model as it was sent.",

        [(typeof(Violation), null)] = "A rule with a `penalty` that the solution breaks.",
        [(typeof(Violation), "name")] = "The name of its row.",
        [(typeof(Violation), "activity")] = "The sum of the row's terms with variables.",
        [(typeof(Violation), "bound")] = "The bound that the activity passes.",
        [(typeof(Violation), "amount")] = "How far it passes that bound. Above 0.",
        [(typeof(Violation), "cost")] = "The amount times the penalty, which the objective includes.",

        [(typeof(Conflict), null)] = "Parts of the model that cannot hold together, given the variables' types and switches.",
        [(typeof(Conflict), "constraints")] = "The names of its rows.",
        [(typeof(Conflict), "bounds")] = "Its bounds, by variable.",
        [(typeof(Conflict), "sos")] = "The names of its special ordered sets.",
        [(typeof(Conflict), "minimal")] = "Whether it is proved that the rest of the conflict can hold once any one part is left out.",
        [(typeof(Conflict), "rules")] = "For a portfolio: the conflict in the problem's own fields. The rows and bounds then stand for these.",

        [(typeof(ConflictRule), null)] = "A limit of a portfolio that takes part in a conflict.",
        [(typeof(ConflictRule), "field")] = "Where the problem states it, such as `groups.energy.maxWeight`.",
        [(typeof(ConflictRule), "limit")] = "Its value, unless that differs between the assets.",
        [(typeof(ConflictRule), "needed")] = "The nearest value that was found to end the conflict.",
        [(typeof(ConflictRule), "suffices")] = "Whether that one change gives the whole problem a solution.",

        [(typeof(ConflictBound), null)] = "The bounds of one variable that take part in a conflict.",
        [(typeof(ConflictBound), "variable")] = "The variable's name.",
        [(typeof(ConflictBound), "lower")] = "Its lower bound, if that takes part.",
        [(typeof(ConflictBound), "upper")] = "Its upper bound, if that takes part.",

        [(typeof(Check), null)] = "A solution, checked against the model as it was sent.",
        [(typeof(Check), "maxViolation")] = "The largest relative violation of a row or bound. At most 1e-6.",

        [(typeof(Analysis), null)] = "What presolve and detection find in a model, and which engine would solve it.",
        [(typeof(Analysis), "engine")] = "The engine that would run. Absent when none takes the model.",
        [(typeof(Analysis), "reason")] = "Why that engine, or what stands in the way of all. The wording may change.",
        [(typeof(Analysis), "declined")] = "The faster engines that do not take the model, fastest first.",
        [(typeof(Analysis), "blocks")] = "The switches that fix at least one other variable.",
        [(typeof(Analysis), "switchedVariables")] = "The variables that some switch fixes.",
        [(typeof(Analysis), "switchedNonlinearVariables")] = "Those of them that stand in a quadratic or nonlinear term.",
        [(typeof(Analysis), "convexTerms")] = "The convex terms that the nonlinear parts split into.",
        [(typeof(Analysis), "perspectiveTerms")] = "Those of them that have a switch, and so get the perspective.",
        [(typeof(Analysis), "fixedVariables")] = "The variables that can take only one value.",
        [(typeof(Analysis), "tightenedRows")] = "The rows whose big-M was made smaller.",
        [(typeof(Analysis), "hullRows")] = "The rows that a switch turns off, and whose convex hull can be rebuilt.",
        [(typeof(Analysis), "switches")] = $"The first {Analysis.ListLimit} blocks, in the model's order.",

        [(typeof(DeclinedEngine), null)] = "An engine that does not take the model.",
        [(typeof(DeclinedEngine), "engines")] = "The names that it goes by in `statistics.engine`.",
        [(typeof(DeclinedEngine), "reason")] = "What in the model keeps it out. The wording may change.",

        [(typeof(Phase), null)] = "A step of a solve, or a part of its search.",
        [(typeof(Phase), "name")] = "Such as `root`, `tree` or `lp`. The names may change in any release.",
        [(typeof(Phase), "calls")] = "How often it ran.",
        [(typeof(Phase), "seconds")] = "Its time without the phases inside it, added up over the threads.",

        [(typeof(SwitchBlock), null)] = "A switch and the variables that it fixes.",
        [(typeof(SwitchBlock), "switch")] = "The binary, or a semicontinuous variable that is its own switch.",
        [(typeof(SwitchBlock), "offAt")] = "The value of the switch that fixes the variables: 0 or 1.",
        [(typeof(SwitchBlock), "count")] = "The number of variables that it fixes.",
        [(typeof(SwitchBlock), "variables")] = $"The first {Analysis.ListLimit} of them.",

        [(typeof(SwitchedVariable), null)] = "A variable that a switch fixes.",
        [(typeof(SwitchedVariable), "name")] = "Its name.",
        [(typeof(SwitchedVariable), "offValue")] = "Its value while the block is off.",
        [(typeof(SwitchedVariable), "lower")] = "Its least value while the block is on. Absent when it has none.",
        [(typeof(SwitchedVariable), "upper")] = "Its greatest value while the block is on. Absent when it has none.",

        [(typeof(Holding), null)] = "An asset in a portfolio.",
        [(typeof(Holding), "asset")] = "Its name.",
        [(typeof(Holding), "weight")] = "Its weight, in the units of the budget.",
    };

    public static string? Of(Type type, string? field = null) => Texts.GetValueOrDefault((type, field));
}
