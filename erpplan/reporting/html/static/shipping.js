// The transfers between sites, which come sorted by the day on which they ship.

function showShipping(today, all) {
  const { item, quantity: amount, unit, from_site, to_site, ship_date, arrival_date, is_late, reason } = plan.shipping.orders;
  const show = (section, rows, count) => {
    const left = count - rows.length;
    if (left) find(".count", section).textContent = `${quantity(left)} more are in transfer_orders.csv only.`;
    showSearchable(section, {
      rows,
      testsFor: (word) => [
        holding(item, word, plan.names.item),
        ...[from_site, to_site, reason].map((column) => holding(column, word)),
      ],
      sites: from_site,
      draw: (row) =>
        make(
          "div.entry",
          is_late[row]
            ? make("span.badge.urgent", "Late: ship now")
            : make("span.badge", `Ship ${date(ship_date[row])}`),
          make(
            "span.name",
            itemLink(item[row], to_site[row]),
            make(
              "small.after",
              joined(
                `${quantity(amount[row])} ${unit[row]}`.trim(),
                `${from_site[row]} to ${to_site[row]}`,
                `arrives ${date(arrival_date[row])}`,
              ),
            ),
          ),
          make("p", reason[row]),
        ),
      first: 8,
    });
  };
  const rows = rowsOf(plan.shipping.orders);
  if (today) show(today, rows.slice(0, plan.shipping.today), plan.shipping.today);
  show(all, rows, plan.shipping.count);
}
