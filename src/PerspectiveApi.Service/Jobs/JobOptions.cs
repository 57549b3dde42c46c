using System.ComponentModel;
using PerspectiveApi.Modeling;
using PerspectiveApi.Service.Storage.Records;

namespace PerspectiveApi.Service.Jobs;

[Description("How to solve a problem. An option that is absent or null keeps its default.")]
internal sealed record JobOptions(
    [property: Description("The formulation and engine. Default `auto`. `/v1/info` lists those that this version runs.")] Method? Method,
    [property: Description("How the diagonal is split off a quadratic objective. Default `auto`.")] DiagonalChoice? Diagonal,
    [property: Description("Solve only the continuous relaxation. Default false.")] bool? Relax,
    [property: Description("Write a proof of the bound, for `/v1/jobs/{id}/proof`. Default false, which a response leaves out.")] bool? Proof,
    [property: Description("The relative gap, from 0 to 1, at which a solution is optimal. Default 0.0001.")] double? Gap,
    [property: Description("The distance between objective and bound at which a solution is optimal. Default 0.")] double? AbsoluteGap,
    [property: Description("Seconds of solving, over all attempts. `/v1/info` gives the default.")] double? TimeLimit,
    [property: Description("The most nodes of the search tree. Default: no limit.")] long? NodeLimit,
    [property: Description("Threads for the search, up to the worker's cores. Default 1, with which a run repeats exactly.")] int? Threads,
    [property: Description("The most workers that may share the search, up to 256. Default 1. Each uses `threads`.")] int? Workers,
    [property: Description("How many of the best solutions to find, up to 1,000. Default 1. The others are the result's `alternatives`.")]
    int? Solutions,
    [property: Description("Any value but the default, 0, permutes the variables and rows.")] int? Seed,
    [property: Description("For a ratio objective: branch and cut with these of `type1`, `type2` and `multiple-choice`. It may be empty.")]
    string[]? RatioCuts,
    [property: Description("The on/off terms that get perspective cuts. Default `all`.")] PerspectiveCuts? PerspectiveCuts,
    [property: Description("Find a nonconvex term's bounds with its switch on again at each node. Default true.")] bool? Tightening,
    [property: Description("Also cut a nonconvex term by a binary that only narrows its variables. Default false.")] bool? BoxCuts,
    [property: Description("A solution to begin from, or part of one. It is only a hint.")] JobStart? Start,
    [property: Description("Values to hold while the rest is solved. One that breaks a rule gives `infeasible`.")] JobStart? Fix,
    [property: Description("For `ap2r-plus`: the prices of the rows, to spare solving the relaxation again.")] JobMultipliers? Multipliers)
{
    public static JobOptions Of(JobRecord job) => ServiceJson.Read<JobOptions>(job.Options) with
    {
        Start = job.Start is null ? null : ServiceJson.Read<JobStart>(job.Start),
        Fix = job.Fix is null ? null : ServiceJson.Read<JobStart>(job.Fix),
        Multipliers = job.MultipliersJobId is { } id ? new JobMultipliers(id) : null,
    };
}

[Description("An earlier job's relaxation duals, matched to the rows by name.")]
internal sealed record JobMultipliers([property: Description("A job of yours whose result has `duals.relaxation`.")] string JobId);

[Description("Values to begin from or to hold, matched by name: those of a job, those given, or both.")]
internal sealed record JobStart(
    [property: Description("A job of yours. Its result's values are taken, or its best solution so far.")] string? JobId,
    [property: Description("Values by variable name, which overrule the job's. A response does not repeat them.")]
    IReadOnlyDictionary<string, double>? Values,
    [property: Description("Take only the job's names that begin with exactly this, such as `held[`. With no job, it chooses among `values`.")]
    string? Prefix,
    [property: Description("The periods by which the horizon has moved on: with 24, the value of `on[A,25]` goes to `on[A,1]`.")] int? Shift,
    [property: Description("For `fix`: a name in `values` that is no variable gives a warning, and not a 400.")] bool? SkipUnknown);
