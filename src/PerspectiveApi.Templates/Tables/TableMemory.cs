using PerspectiveApi.Formats;

namespace PerspectiveApi.Templates.Tables;

/// <summary>Refuses a table that this process's heap cannot hold, before any of it is built. Each size is the least that it takes.</summary>
internal static class TableMemory
{
    /// <summary>The rest is for the text itself, the model and other requests.</summary>
    private const double ShareOfHeap = 0.75;

    private const int BytesOfLine = 80;
    private const int BytesOfCell = 16;

    /// <summary>A cell, the row that it came from, and its number.</summary>
    private const int BytesOfPivotedCell = BytesOfCell + 16;

    public static void RequireForText(long characters, long lines, long cells, TablePlaces places) =>
        Require(sizeof(char) * characters + BytesOfLine * lines + BytesOfCell * cells, $"{lines:N0} lines with {cells:N0} cells", places);

    public static void RequireForPivot(long dates, long tickers, TablePlaces places) =>
        Require(BytesOfPivotedCell * dates * tickers, $"{dates:N0} dates by {tickers:N0} tickers", places);

    private static void Require(long bytes, string size, TablePlaces places)
    {
        var most = (long)(ShareOfHeap * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        if (bytes > most)
        {
            throw LimitErrors.At(places.Place(1), $"The table's {size} need {bytes >> 20:N0} MB, past the limit of {most >> 20:N0} MB "
                + "that this process's memory sets. Send fewer rows or assets, or give it more memory.");
        }
    }
}
