using PerspectiveApi.Templates.Tables;

namespace PerspectiveApi.Templates.Portfolio.History;

/// <summary>A row of a table of prices or returns.</summary>
/// <param name="Values">One for each asset, with NaN for a gap.</param>
/// <param name="Time">Rises with time. It is in days if the table has a <see cref="Spacing"/>.</param>
internal sealed record Period(TableRow Row, double[] Values, double Time);
