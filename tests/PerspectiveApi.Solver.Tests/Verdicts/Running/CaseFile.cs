using System.Text.Json.Nodes;

namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>A trial as a file: <c>{why, problem, expect}</c>.</summary>
internal static class CaseFile
{
    /// <summary>The share by which a row's tolerance, or rounding beside a big M, may move an optimum.</summary>
    private const double Doubt = 5e-6;

    public static void Write(string path, Trial trial, string why)
    {
        var expect = new { status = StatusOf(trial.Answer), objective = ObjectiveOf(trial.Answer) };
        File.WriteAllText(path, Trial.ToJson(new { why, problem = JsonNode.Parse(trial.Problem), expect }) + "\n");
    }

    public static Trial Read(string path)
    {
        var document = JsonNode.Parse(File.ReadAllText(path))!;
        var problem = document["problem"]!.ToJsonString();
        var expect = document["expect"]!;
        var scale = Problems.Json(problem).Sense == Modeling.Sense.Maximize ? -1 : 1;
        var cost = (string)expect["status"]! switch
        {
            "infeasible" => double.PositiveInfinity,
            "unbounded" => double.NegativeInfinity,
            _ => scale * (double)expect["objective"]!,
        };

        // A case does not give its units, so any optimum but 0 is held to its own size.
        var doubt = double.IsFinite(cost) ? Doubt * Math.Abs(cost) : 0;
        return new Trial("case", problem, new Answer(cost) { Scale = scale, Floor = cost == 0 ? 1 : 0, Doubt = doubt });
    }

    public static string Describe(Answer answer) =>
        $"{(answer.IsProved ? "The answer is" : "The best known is")} {ObjectiveOf(answer) as object ?? StatusOf(answer)}.";

    private static string StatusOf(Answer answer) => double.IsFinite(answer.Cost) ? "optimal" : answer.Cost > 0 ? "infeasible" : "unbounded";

    private static double? ObjectiveOf(Answer answer) => double.IsFinite(answer.Cost) ? answer.Cost * answer.Scale : null;
}
