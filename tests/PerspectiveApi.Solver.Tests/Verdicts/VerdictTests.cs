namespace PerspectiveApi.Solving.Tests.Verdicts;

/// <summary>No verdict is false, on seeded models whose numbers are not all near 1. <see cref="VerdictRunner"/> has the long mode.</summary>
public sealed class VerdictTests
{
    [Fact]
    public void Units_do_not_change_the_answer() => VerdictRunner.Run("units", quickCount: 200, UnitTrials.Draw);

    [Fact]
    public void Desk_rules_in_any_units_agree_with_enumeration() => VerdictRunner.Run("desks", quickCount: 100, UnitTrials.DrawDesk);

    [Fact]
    public void Losses_in_any_units_agree_with_enumeration() => VerdictRunner.Run("losses", quickCount: 30, UnitTrials.DrawLosses);

    [Fact]
    public void Tools_cones_and_helpers_do_not_change_the_answer() => VerdictRunner.Run("tools", quickCount: 40, UnitTrials.DrawTools);

    [Fact]
    public void Penalties_and_big_ms_do_not_change_the_answer() => VerdictRunner.Run("penalties", quickCount: 120, PenaltyTrials.Draw);

    [Fact]
    public void Expressions_keep_every_point_of_a_grid() => VerdictRunner.Run("expressions", quickCount: 120, ExpressionTrials.Draw);

    [Fact]
    public void Templates_with_lifelike_data_agree_with_enumeration() => VerdictRunner.Run("templates", quickCount: 150, TemplateTrials.Draw);
}
