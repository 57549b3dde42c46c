using PerspectiveApi.Solving.Detection;

namespace PerspectiveApi.Solving.Engines;

/// <summary>Shows a proof's checker the ranges and the switches that an engine has read from the rows.</summary>
internal static class ProofPremises
{
    /// <summary>A slope that is only rounding costs too much over a range this wide, so the rows are asked for a narrower one.</summary>
    public const double Wide = 1e6;

    /// <summary>No integer is cut further out than this.</summary>
    public const double LargestCut = 1e14;

    /// <summary>A range that follows from the rows may give another variable one in turn.</summary>
    private const int Passes = 2;

    /// <param name="switches">As in <see cref="OnOffStructure"/>, with any that the engine has found besides.</param>
    /// <param name="narrowing">The rows by which the engine has narrowed its ranges.</param>
    public static void Write(ProofLog log, Model model, int[] switches, IEnumerable<int> narrowing)
    {
        var (writer, structure, linear) = (new ProofWriter(log, log.Premises), SwitchDetector.Detect(model), model.Constraints.Linear);
        void Narrow(List<int> rows)
        {
            if (rows.Count > 0)
                rows.Aggregate(writer.Word("narrow"u8), (line, row) => line.Name(log.Row(row))).End();
        }

        Narrow([.. structure.BoundRows.Where(row => row.Binary < 0).Select(row => row.Row)]);
        Link(writer, log, model, switches);
        Narrow([.. structure.BoundRows.Where(row => row.Binary >= 0).Select(row => row.Row)]);

        bool IsWide(int variable) => structure.Ranges[variable].Magnitude > Wide;
        var open = Array.TrueForAll(structure.Ranges, range => range.Magnitude <= Wide) ? []
            : Enumerable.Range(0, linear.Count).Where(row => linear.TermsOf(row).Any(term => IsWide(term.Variable))).ToList();
        Narrow([.. narrowing]);
        for (var pass = 0; pass < Passes; pass++)
            Narrow(open);
    }

    /// <summary>A row of whole multiples of a divisor: their sum is at most one whole number or at least the next, and neither meets it.</summary>
    public static void WriteIndivisible(ProofLog log, Model model, int row)
    {
        var (writer, terms, sum) = (new ProofWriter(log, log.Premises), model.Constraints.Linear.TermsOf(row).ToList(), log.NewSum());
        var divisor = terms.Aggregate(0.0, (common, term) => Divisibility.Divisor(common, Math.Abs(term.Coefficient)));
        terms.Aggregate(writer.Word("sum"u8), (line, term) => line.Name(log.Variable(term.Variable).Name).Number(term.Coefficient / divisor)).End();
        var below = Math.Floor(log.Sent.Constraints.Lower[log.Row(row).Index] / divisor);
        foreach (var sign in (int[])[-1, 1])
        {
            writer.Open(log.Root, new ProofCut(sum, below, IsAbove: sign > 0));
            writer.Begin(isRay: true).Multiplier(log.Row(row), sign).Multiplier(sum, -sign * divisor).End();
        }
    }

    /// <summary>Each binary that switches variables through rows, with the rows that it conditions or is the one binary of.</summary>
    private static void Link(ProofWriter writer, ProofLog log, Model model, int[] switches)
    {
        var (variables, rows) = (model.Variables, model.Constraints);
        var linked = Enumerable.Range(0, switches.Length)
            .Where(variable => switches[variable] >= 0 && !variables.HasIndicator(variable))
            .ToLookup(variable => switches[variable]);
        if (linked.Count == 0)
            return;
        int BinaryOf(int row) => rows.Conditions[row]?.Variable
            ?? (rows.Linear.TermsOf(row).Where(term => variables.IsBinary(term.Variable)).Take(2).ToList() is [var only] ? only.Variable : -1);
        var rowsOf = Enumerable.Range(0, rows.Count).ToLookup(BinaryOf);
        foreach (var block in linked)
        {
            writer.Word("link"u8).Name(log.Variable(block.Key).Name);
            foreach (var variable in block)
                writer.Name(log.Variable(variable).Name);
            rowsOf[block.Key].Aggregate(writer.Word(" ;"u8), (line, row) => line.Name(log.Row(row))).End();
        }
    }
}
