namespace PerspectiveApi.Verifying;

/// <summary>The steps before a proof's tree, none of which loses a solution, and the variables and rows that a proof may name.</summary>
internal sealed class Premises(Model model, ProofReader reader)
{
    /// <summary>In all the sums together.</summary>
    private const int MostTerms = 10_000_000;

    private readonly List<Row> sums = [];
    private int termCount;

    public Box Box { get; } = new(model.Variables);

    /// <summary>Reads and applies the next step. False when it is none of these.</summary>
    public bool TryStep()
    {
        if (reader.Takes("narrow"u8))
        {
            while (reader.HasItem)
                Box.Narrow(ReadRow());
        }
        else if (reader.Takes("link"u8))
        {
            Link();
        }
        else if (reader.Takes("sum"u8))
        {
            AddSum();
        }
        else
        {
            return false;
        }

        return true;
    }

    public int ReadModelVariable()
    {
        reader.Letter("");
        return reader.Index(Box.ModelCount, "a variable");
    }

    public int ReadVariable()
    {
        var letter = reader.Letter("zs");
        if (letter == 's')
            return 2 * Box.ModelCount + reader.Index(sums.Count, "a sum");
        var variable = reader.Index(Box.ModelCount, "a variable");
        reader.Require(letter != 'z' || Box.IsSemi(variable), "Only a semicontinuous variable has a z.");
        return letter == 'z' ? Box.ModelCount + variable : variable;
    }

    /// <summary>A row of the model, the definition of a sum, or what an indicator y says of a binary v: v ≤ y, and v = y if v cannot be 0.</summary>
    public Row ReadRow()
    {
        var (letter, rows) = (reader.Letter("is"), model.Constraints);
        if (letter == 's')
            return sums[reader.Index(sums.Count, "a sum")];
        if (letter != 'i')
        {
            var row = reader.Index(rows.Count, "a row");
            return Row.Of(rows.Linear, row, new Interval(rows.Lower[row], rows.Upper[row]), rows.Conditions[row]);
        }

        var binary = reader.Index(Box.ModelCount, "a variable");
        var indicator = model.Variables.Indicators[binary];
        reader.Require(Box.IsBinary(binary) && indicator != Box.None, "Only a binary with an indicator has such a row.");
        return new Row((int[])[binary, indicator], (double[])[1, -1], new Interval(Box.Declared(binary).Has(0) ? -1 : 0, 0));
    }

    private void Link()
    {
        var (binary, variables, rows) = (ReadModelVariable(), new List<int>(), new List<Row>());
        while (reader.HasItem && variables.Count < Box.ModelCount)
            variables.Add(ReadModelVariable());
        for (reader.Takes(" ;"u8); reader.HasItem && rows.Count < 2 * model.Constraints.Count;)
            rows.Add(ReadRow());
        reader.Require(Box.TryLink(binary, variables, rows), "These rows do not make that binary the one switch of those variables.");
    }

    /// <summary>Whole multiples of integers add up to an integer s. Its row is terms − s = 0.</summary>
    private void AddSum()
    {
        var (variables, coefficients) = (new List<int>(), new List<double>());
        do
        {
            variables.Add(ReadVariable());
            coefficients.Add(reader.Number());
            reader.Require(Box.IsInteger(variables[^1]) && double.IsInteger(coefficients[^1]) && coefficients[^1] != 0,
                "A sum takes only integer variables, each with a whole coefficient other than 0.");
            reader.Require(++termCount <= MostTerms, "The sums have over 10 million terms.");
        }
        while (reader.HasItem);

        sums.Add(new Row((int[])[.. variables, Box.Count], (double[])[.. coefficients, -1], 0));
        Box.AddSum(sums[^1] with { Variables = sums[^1].Variables[..^1] });
    }
}
