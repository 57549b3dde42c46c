using PerspectiveApi.Modeling.Results;

namespace PerspectiveApi.Solve;

/// <summary>Shows a running solve on a terminal: the log scrolls, and one line under it is written over and over.</summary>
/// <param name="columns">The terminal's width now, or 0 when it does not tell.</param>
internal sealed class ProgressLine(TextWriter terminal, Func<int> columns) : IProgress<SolveProgress>, IDisposable
{
    /// <summary>Room for the "^C" that a terminal echoes after the line.</summary>
    private const int Margin = 3;

    private int shownLength;

    public static string Figures(SolveProgress value) =>
        $"gap {Summary.Percent(value.Gap)}  best {Summary.Number(value.Objective)}  bound {Summary.Number(value.Bound)}  nodes {value.Nodes:N0}";

    public void Report(SolveProgress value)
    {
        var line = $"{value.Seconds,6:F1} s  {Figures(value)}";
        if (columns() - Margin is > 0 and var room && line.Length > room)
            line = line[..room]; // A line that wraps cannot be written over.
        var log = value.Message is null ? "" : $"{value.Seconds,6:F1} s  {TerminalText.Safe(value.Message)}{terminal.NewLine}";
        terminal.Write(Blank() + log + line);
        shownLength = line.Length;
    }

    public void Dispose() => terminal.Write(Blank());

    private string Blank() => shownLength == 0 ? "" : $"\r{new string(' ', shownLength + Margin - 1)}\r";
}
