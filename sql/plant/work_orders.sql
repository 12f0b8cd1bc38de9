-- Required: order_id, module_id, quantity
-- Optional: due, earliest, line_id, setup_id, started
SELECT * FROM work_orders
