using System.ComponentModel;

namespace PerspectiveApi.Service.Documentation;

[Description("A user of a base station.")]
internal sealed record ServedUser(
    [property: Description("Its place in `demands`, from 1.")] int User,
    [property: Description("The number of subcarriers that send to it.")] int Subcarriers,
    [property: Description("Their power.")] double Power,
    [property: Description("Their rate.")] double Rate,
    [property: Description("Its least rate, as in the problem.")] double Demand);

[Description("A subcarrier that sends.")]
internal sealed record UsedSubcarrier(
    [property: Description("Its place in `noise`, from 1.")] int Subcarrier,
    [property: Description("The user that it is assigned to, from 1.")] int User,
    [property: Description("Its power.")] double Power,
    [property: Description("Its rate.")] double Rate);
