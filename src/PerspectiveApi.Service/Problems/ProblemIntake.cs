using System.Text.Json;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Service.Http;
using PerspectiveApi.Service.Storage;
using PerspectiveApi.Service.Storage.Records;
using PerspectiveApi.Templates;

namespace PerspectiveApi.Service.Problems;

/// <summary>Accepts a problem that is sent by itself: whole, or as a base and changes.</summary>
internal sealed class ProblemIntake(Database database, Bases bases, RequestReader reader)
{
    private const string BaseIdPath = "$.baseId";

    private static readonly string[] Fields = ["baseId", "changes"];

    /// <summary>The problem's id.</summary>
    public async Task<string> StoreAsync(ProblemSource source, IdempotencyRecord? key)
    {
        var (problem, derived) = await ReadAsync(source);
        var rows = derived ?? source.ToRows(problem, database.Owner);
        return await database.InTransactionAsync(async () =>
        {
            if (rows.Record.BaseId is { } baseId && !await database.LockProblemAsync(baseId))
                throw ApiException.NoSuchProblem(BaseIdPath);
            await database.InsertProblemAsync(rows);
            if (key is not null)
                await database.InsertAsync([key with { ProblemId = rows.Record.Id }]);
            return rows.Record.Id;
        });
    }

    /// <summary>The validated problem and, if it is derived, its rows.</summary>
    public async Task<(Problem Problem, NewProblem? Derived)> ReadAsync(ProblemSource source)
    {
        try
        {
            return (reader.Read("body", source.Read), null);
        }
        catch (UnsupportedException exception) when (exception is { Code: UnsupportedException.Format, Place: null })
        {
            throw new UnsupportedException(exception.Code, exception.Message, "format");
        }
        catch (InvalidInputException) when (source.Format == ProblemSource.Json)
        {
            // No problem has these fields, so looking for them only now spares a large one a second parse.
            using var document = reader.Hold("body", () => JsonSource.Parse(source.Bytes));
            var root = new JsonInput(document.RootElement, "$");
            if (root.Kind != JsonValueKind.Object || !root.Members().Any(member => Fields.Contains(member.Key)))
                throw;
            if (source.Name is not null)
                throw new InvalidInputException("name", "A changed problem takes its name from 'changes'.");
            var fields = root.Fields(Fields);
            var (baseId, changes) = (fields.Required("baseId").Name(), fields.Required("changes"));
            return bases.Derive(await bases.OpenAsync(baseId, BaseIdPath), changes.ToBytes(), changes.Path, inline: false);
        }
    }
}
