using PerspectiveApi.Formats.Text;
using PerspectiveApi.Modeling.Input;
using PerspectiveApi.Modeling.Results;
using PerspectiveApi.Modeling.Rewriting;
using PerspectiveApi.Templates.Own;

namespace PerspectiveApi.Templates.Portfolio;

/// <summary>Finds the problem's own rules that would not do in a portfolio what they seem to.</summary>
internal static class OwnRuleChecks
{
    /// <summary>The models of a frontier have a row for the return, and lack the variables that serve only the problem's objective.</summary>
    public static void RequireFitForFrontier(PortfolioInput input, OwnRules own)
    {
        var place = $"{own.Path}.{OwnRules.ConstraintsField}";
        foreach (var (position, _) in own.Rows.Index().Where(rule => rule.Item.Row.Name == PortfolioFormulation.ReturnRow))
        {
            throw new InvalidInputException(
                $"{place}[{position}].name", "A frontier has a constraint 'return' already. Choose another name, such as 'own_return'.");
        }

        var tailLoss = input.Objective == PortfolioObjective.MinTailLoss ? null : input.MaxTailLoss;
        var bare = PortfolioFormulation.Build(input with { Objective = PortfolioObjective.MaxReturn, MaxTailLoss = tailLoss });
        foreach (var name in own.Used.Except(bare.Variables.Names))
            throw new InvalidInputException(place, $"The variable {Wording.Quote(name)} serves the objective, so a frontier does not have it.");
    }

    /// <summary>With no buy-in an asset may count as held at a weight of 0, which meets any row that holding it helps.</summary>
    public static IReadOnlyList<Warning> WarnOfEmptyPositions(PortfolioInput input, OwnRules own)
    {
        var mayBeEmpty = input.Assets.Where((_, asset) => !input.Terms[asset].IsNeverEmpty).Select(asset => $"held[{asset}]").ToHashSet();
        var warnings = new WarningList();
        foreach (var (position, (row, _)) in own.Rows.Index())
        {
            var helpers = row.Body.LinearTerms().Where(term => term.Coefficient > 0 ? row.HasLower : row.HasUpper).Select(term => term.Variable);
            if ((row.When is { IsOn: false } when ? helpers.Append(when.Variable) : helpers).Select(own.NameOf).FirstOrDefault(mayBeEmpty.Contains)
                is { } held)
            {
                var message = $"{Wording.Quote(held)} helps to meet this constraint, and may be 1 at a weight of 0. Give the asset a 'buyIn'.";
                warnings.Add("empty-position", message, $"{own.Path}.{OwnRules.ConstraintsField}[{position}]");
            }
        }

        return warnings.Build();
    }
}
