using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation.Requests;

[Description("The `ofdma` template: give subcarriers and power to users, where a rate is bandwidth·log2(1 + power·gain/noise). "
    + "Its variables are `power[i,j]` and `assign[i,j]`, and its rows `power`, `carrier[i]` and `demand[j]`, all counted from 1.")]
internal sealed record OfdmaProblem(
    [property: Description("The bandwidth of each subcarrier. One number stands for all.")] double[] Bandwidth,
    [property: Description("The noise power of each subcarrier. A list in place of a number gives it for each user.")] double[] Noise,
    [property: Description("For each subcarrier, the channel gain of each user. Default 1.")] double[][]? Gains,
    [property: Description("The most power in all, with the system power.")] double MaxPower,
    [property: Description("The power that the station uses whatever it sends.")] double SystemPower,
    [property: Description("The least rate of each user.")] double[] Demands,
    [property: Description("`max-efficiency`, the default, is the total rate over the total power. `max-rate` is the total rate.")]
    string? Objective) : TemplateProblem;
