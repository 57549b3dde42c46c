using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Problems;

/// <summary>The part of a problem's row that only reading it tells.</summary>
/// <param name="Warnings">As JSON.</param>
internal sealed record ProblemFacts(string? Name, string Type, int Variables, int Integers, int Constraints, string Warnings, int SourceBytes)
{
    public static ProblemFacts Of(Problem problem, int sourceBytes)
    {
        var size = Validation.Of(problem);
        return new ProblemFacts(
            problem.Model.Name, problem.Type, size.Variables, size.Integers, size.Constraints, ServiceJson.Write(problem.Warnings), sourceBytes);
    }

    public static ProblemFacts Of(ProblemRecord row) =>
        new(row.Name, row.Type, row.Variables, row.Integers, row.Constraints, row.Warnings, row.SourceBytes);

    public ProblemRecord ToRow(string owner, string hash, string format, bool inline, string? baseId) => new()
    {
        Owner = owner,
        Name = Name,
        Type = Type,
        Format = format,
        Inline = inline,
        Variables = Variables,
        Integers = Integers,
        Constraints = Constraints,
        Warnings = Warnings,
        BaseId = baseId,
        SourceHash = hash,
        SourceBytes = SourceBytes,
    };

    public Task WriteToAsync(IQueryable<ProblemRecord> rows) => rows.ExecuteUpdateAsync(set => set
        .SetProperty(row => row.Name, Name)
        .SetProperty(row => row.Type, Type)
        .SetProperty(row => row.Variables, Variables)
        .SetProperty(row => row.Integers, Integers)
        .SetProperty(row => row.Constraints, Constraints)
        .SetProperty(row => row.Warnings, Warnings)
        .SetProperty(row => row.SourceBytes, SourceBytes));
}
