using PerspectiveApi.Solving.Detection;
using static PerspectiveApi.Solving.Engines.Dense.BlockLayout;

namespace PerspectiveApi.Solving.Engines.Dense;

/// <summary>Where the root's variables and rows stand in a proof. Making one writes the premises, with a sum for each count.</summary>
internal sealed class DensePlaces
{
    private readonly ProofLog log;
    private readonly DenseForm form;
    private readonly ProofPlace[] places;

    public DensePlaces(ProofLog log, DenseForm form)
    {
        (this.log, this.form) = (log, form);
        var layout = form.Layout;
        ProofPremises.Write(log, form.Model, SwitchDetector.Detect(form.Model).Switches, []);
        places = new ProofPlace[form.Problem.VariableCount];
        foreach (var column in layout.Columns.Where(column => column.ModelVariable != Hidden))
            places[column.Index] = log.Variable(column.ModelVariable, form.Units.Variables[column.Index]);
        foreach (var block in layout.Blocks)
            places[block.Index] = PlaceOf(block);
        foreach (var (block, complement) in layout.Complements)
            places[complement.Index] = log.Variable(block.ModelVariable) with { Scale = -1, Offset = 1 };

        var root = new ProofWriter(log, log.Root);
        foreach (var block in layout.Blocks.Where(block => block.Range.Upper == 0 && block.ModelVariable != Hidden))
        {
            root.Begin(isRay: true).End();
            root.Keep(log.Variable(block.ModelVariable).CutAt(0, isLower: false));
        }

        foreach (var row in layout.Rows.Where(row => row.Slack is { Spacing: > 0 }))
            AddSum(row, root);
    }

    public ProofPlace this[int rootVariable] => places[rootVariable];

    /// <summary>The proof's row and multiplier for those of the engine. Null for a side that the checker's blocks and ranges already hold.</summary>
    public (ProofName Row, double Multiplier)? RowOf(int index, double multiplier)
    {
        var row = form.Layout.Rows[index];
        multiplier *= form.Units.Cost / form.Units.Rows[index];
        if (row.Slack is { Spacing: > 0 } count)
            return (places[count.Index].Name, multiplier * count.Spacing);
        if ((multiplier > 0 ? row.Source?.Upper : row.Source?.Lower) is var (source, factor))
            return (log.Row(source), multiplier / factor);
        return row.Terms is [{ Variable.ModelVariable: not Hidden and var binary }, { Coefficient: -1 }] && (multiplier > 0 || row.Slack is null)
            ? (log.Variable(binary).Name with { Letter = 'i' }, multiplier) : null;
    }

    /// <summary>A block that is always on is never cut, and has no place.</summary>
    private ProofPlace PlaceOf(Block block)
    {
        var variables = form.Model.Variables;
        return block.Columns is [{ ModelVariable: not Hidden and var only }] && variables.IsSemi(only) && !variables.RangeOf(only).HasZero
            ? log.OwnSwitch(only)
            : block.ModelVariable != Hidden ? log.Variable(block.ModelVariable) : default;
    }

    /// <summary>The slack of a row that counts is a sum. It takes its sides, as whole numbers, from the model's row.</summary>
    private void AddSum(Row row, ProofWriter root)
    {
        var (slack, sum, offset) = (row.Slack!, log.NewSum(), 0.0);
        var premises = new ProofWriter(log, log.Premises).Word("sum"u8);
        foreach (var (variable, coefficient) in row.Terms)
        {
            var weight = Math.Sign(coefficient * places[variable.Index].Scale);
            premises.Name(places[variable.Index].Name).Number(weight);
            offset += weight * places[variable.Index].Offset;
        }

        premises.End();
        places[slack.Index] = new ProofPlace(sum, form.Units.Variables[slack.Index] / slack.Spacing, offset);
        if (row.Source is not { } source)
            return;
        var whole = row.Sides.DividedBy(slack.Spacing).RoundInward();
        foreach (var (sign, side, end) in new[] { (-1, source.Lower, whole.Lower), (1, source.Upper, whole.Upper) })
        {
            if (Math.Abs(end) > ProofPremises.LargestCut)
                continue;
            root.Begin(isRay: true).Multiplier(log.Row(side.Row), sign / side.Factor).Multiplier(sum, -sign * slack.Spacing).End();
            root.Keep(new ProofPlace(sum, 1, offset).CutAt(end, isLower: sign < 0));
        }
    }
}
