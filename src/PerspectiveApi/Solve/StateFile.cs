using System.Text.Json;
using System.Text.Json.Nodes;
using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solve;

/// <summary>The file that a schedule's state goes to.</summary>
/// <param name="periods">After how many the state is taken; null for all.</param>
internal sealed class StateFile(OutputFile file, int? periods, TextWriter error)
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    public void Write(Result result, Func<int?, JsonObject?> stateAfter)
    {
        if (result.Values is null)
            error.WriteLine("There is no solution, so no state was written or replaced.");
        else
            file.Write(JsonSerializer.SerializeToUtf8Bytes(stateAfter(periods), Indented));
    }
}
