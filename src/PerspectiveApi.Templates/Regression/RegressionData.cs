using PerspectiveApi.Formats;
using PerspectiveApi.Formats.Json;
using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Templates.Parts;
using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Regression;

/// <summary>The field <c>data.gaps</c> of a regression.</summary>
internal enum RowGaps
{
    Refuse,
    DropRows,
}

/// <summary>The observations of a regression.</summary>
/// <param name="X">One row for each observation, with one number for each feature.</param>
internal sealed record RegressionData(string[] Features, double[][] X, double[] Y)
{
    private static readonly string[] DataFields = [.. TableSource.Fields, "target", "ignore", "gaps", "decimalMark"];

    public static RegressionData Read(JsonFields fields, TableSource? file, WarningList warnings)
    {
        if (file is null && fields.Optional("data") is null)
            return ReadLists(fields);
        if ((fields.Optional("x") ?? fields.Optional("y")) is { } second)
            throw second.Error("The observations come from 'x' and 'y', or from a table, but not from both.");
        var data = fields.Optional("data")?.Fields(DataFields);
        return ReadTable(new Table(TableSource.Read(data, file), "name", warnings), fields.Optional("features"), data, warnings);
    }

    private static RegressionData ReadLists(JsonFields fields)
    {
        var (x, y) = (fields.Required("x"), fields.Required("y"));
        var count = x.Length > 0 ? x.Item(0).Length : 0;
        if (count == 0)
            throw x.Error("A regression needs at least one row and one feature.");
        if ((long)x.Length * count > InputLimits.TableCells)
            throw LimitErrors.At(x.Path, $"There are more numbers than the limit of {InputLimits.TableCells:N0}.");
        return new RegressionData(
            Lists.Names(fields.Optional("features"), count, "feature", "column of 'x'"),
            [.. x.Items().Select(row => Lists.Amounts(row, count, "feature, as in the first row"))],
            Lists.Amounts(y, x.Length, "row of 'x'"));
    }

    /// <summary>A first column with no name holds the labels of the rows, as pandas and R write them.</summary>
    private static RegressionData ReadTable(Table table, JsonInput? chosen, JsonFields? data, WarningList warnings)
    {
        var ignored = data?.Optional("ignore") is { } names ? table.FindAll(names) : [];
        var usable = table.Columns.Except(ignored).Where(column => column != table.Columns[0] || table.Headings[column].Length > 0).ToList();
        var target = data?.Optional("target") is { } name ? table.Find(name) : usable.LastOrDefault();
        int[] columns = chosen is { } list ? table.FindAll(list) : [.. usable.Where(column => column != target)];
        if (chosen is not null && columns.Where(column => column == target || ignored.Contains(column)).ToList() is [var twice, ..])
            throw chosen.Value.Error($"{Wording.Quote(table.Headings[twice])} is the target, or is ignored, so it cannot be a feature.");
        if (columns.Length == 0)
            throw table.HeaderError(target, "A regression needs at least one feature besides the target.");
        if (data?.Optional("target") is null)
        {
            var message = $"The target is the last column, {Wording.Quote(table.Headings[target])}. 'data.target' can name another.";
            warnings.Add("default-target", message, table.Place);
        }

        int[] read = [.. columns, target];
        var rows = table.ReadNumbers(read, data, " List a column that is not a feature in 'data.ignore'.");
        var dropsRows = data?.Optional("gaps")?.Choice<RowGaps>("treatment of gaps") == RowGaps.DropRows;
        var complete = Array.FindAll(rows, row => !row.Contains(double.NaN));
        if (Array.FindIndex(rows, row => row.Contains(double.NaN)) is >= 0 and var first)
        {
            if (!dropsRows || complete.Length == 0)
            {
                throw table.Error(table.Rows[first], read[Array.FindIndex(rows[first], double.IsNaN)],
                    dropsRows ? "A value is missing, and so is one in every other row."
                        : "A value is missing. Set 'data.gaps' to 'drop-rows' to skip such rows.");
            }

            var message = $"{rows.Length - complete.Length} of the {rows.Length} rows lack a value, and were left out.";
            warnings.Add("gaps", message, table.Places.Place(table.Rows[first].Line));
        }

        return new RegressionData(
            Array.ConvertAll(columns, column => table.Headings[column]),
            Array.ConvertAll(complete, row => row[..^1]),
            Array.ConvertAll(complete, row => row[^1]));
    }
}
